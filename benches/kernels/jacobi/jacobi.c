// Jacobi sweeps of a five-point stencil between two grids.

#include "../support/harness.h"

static void *start;

static void sweep(long n, double u[n][n], double v[n][n]) {
    for (long i = 1; i < n - 1; i++) {
        for (long j = 1; j < n - 1; j++) {
            v[i][j] = 0.25 * (u[i - 1][j] + u[i + 1][j] + u[i][j - 1] + u[i][j + 1]);
        }
    }
}

static double work(void) {
    long n = opaque(300);
    void *u = copy(start, n * n), *v = copy(start, n * n);
    for (int step = 0; step < 100; step++) sweep(n, u, v), sweep(n, v, u);
    free(v);
    return spend(u, n * n);
}

int main(void) {
    start = noise(300 * 300, 1);
    measure(work);
}
