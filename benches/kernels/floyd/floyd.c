// Shortest paths between all pairs, on ints.

#include "../support/harness.h"

static long n, *input;

static double shortest(void) {
    long size = n, (*far)[size] = copy(input, size * size), total = 0;
    for (long k = 0; k < size; k++) {
        for (long i = 0; i < size; i++) {
            long first = far[i][k];
            for (long j = 0; j < size; j++) {
                long through = first + far[k][j];
                far[i][j] = through < far[i][j] ? through : far[i][j];
            }
        }
    }
    for (long i = 0; i < size; i++) {
        for (long j = 0; j < size; j++) total += far[i][j];
    }
    free(far);
    return total;
}

int main(void) {
    n = opaque(320), input = zeros(n * n);
    double *lengths = noise(n * n, 1);
    for (long i = 0; i < n * n; i++) input[i] = (long)(1000 * lengths[i]) + 1;
    measure(shortest);
}
