// A matrix times a vector, and its transpose times that, twenty times.

#include "../support/harness.h"

static long rows, cols;
static double *input, *x;

static double atax(void) {
    double (*a)[cols] = (void *)input, *y = zeros(cols);
    for (int round = 0; round < 20; round++) {
        for (long i = 0; i < rows; i++) {
            double total = 0;
            for (long j = 0; j < cols; j++) total += a[i][j] * x[j];
            for (long j = 0; j < cols; j++) y[j] += a[i][j] * total;
        }
    }
    return spend(y, cols);
}

int main(void) {
    rows = opaque(900), cols = opaque(1000), input = noise(rows * cols, 1), x = noise(cols, 2);
    measure(atax);
}
