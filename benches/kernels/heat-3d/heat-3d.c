// Heat flow in a cube, by a seven-point stencil.

#include "../support/harness.h"

static void *start;

static void step(long n, double u[n][n][n], double v[n][n][n]) {
    for (long i = 1; i < n - 1; i++) {
        for (long j = 1; j < n - 1; j++) {
            for (long k = 1; k < n - 1; k++) {
                v[i][j][k] = 0.25 * u[i][j][k] + 0.125 * (u[i - 1][j][k] + u[i + 1][j][k] +
                    u[i][j - 1][k] + u[i][j + 1][k] + u[i][j][k - 1] + u[i][j][k + 1]);
            }
        }
    }
}

static double work(void) {
    long n = opaque(50);
    void *u = copy(start, n * n * n), *v = copy(start, n * n * n);
    for (int round = 0; round < 40; round++) step(n, u, v), step(n, v, u);
    free(v);
    return spend(u, n * n * n);
}

int main(void) {
    start = noise(50 * 50 * 50, 1);
    measure(work);
}
