// Gaussian elimination with no pivoting, of a matrix with a heavy diagonal.

#include "../support/harness.h"

static long n;
static void *input;

static double eliminate(void) {
    double (*a)[n] = copy(input, n * n);
    for (long i = 0; i < n; i++) a[i][i] += n;
    for (long k = 0; k < n; k++) {
        for (long i = k + 1; i < n; i++) {
            double share = a[i][k] / a[k][k];
            a[i][k] = share;
            for (long j = k + 1; j < n; j++) a[i][j] -= share * a[k][j];
        }
    }
    return spend(a, n * n);
}

int main(void) {
    n = opaque(500), input = noise(n * n, 1);
    measure(eliminate);
}
