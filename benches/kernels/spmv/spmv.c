// A sparse matrix in compressed rows times a vector, a hundred times.

#include "../support/harness.h"

static long n, *starts, *columns;
static double *items, *x;

static double multiply(void) {
    double *y = zeros(n);
    for (int round = 0; round < 100; round++) {
        for (long i = 0; i < n; i++) {
            double total = 0;
            for (long at = starts[i]; at < starts[i + 1]; at++) total += items[at] * x[columns[at]];
            y[i] += total;
        }
    }
    return spend(y, n);
}

int main(void) {
    n = opaque(20000), starts = zeros(n + 1);
    for (long i = 0; i < n; i++) starts[i + 1] = starts[i] + i % 13 + 4;
    double *draws = noise(starts[n], 1);
    columns = zeros(starts[n]), items = noise(starts[n], 2), x = noise(n, 3);
    for (long at = 0; at < starts[n]; at++) columns[at] = (long)(n * draws[at]);
    measure(multiply);
}
