// The Cholesky factor of a matrix with a heavy diagonal, row by row.

#include "../support/harness.h"

static long n;
static void *input;

static double factor(void) {
    double (*a)[n] = copy(input, n * n);
    for (long i = 0; i < n; i++) {
        a[i][i] += n;
        for (long j = 0; j <= i; j++) {
            double rest = a[i][j];
            for (long k = 0; k < j; k++) rest -= a[i][k] * a[j][k];
            a[i][j] = j < i ? rest / a[j][j] : sqrt(rest);
        }
    }
    return spend(a, n * n);
}

int main(void) {
    n = opaque(500), input = noise(n * n, 1);
    measure(factor);
}
