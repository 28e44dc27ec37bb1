// Gauss-Seidel sweeps, in which each item waits for the one before.

#include "../support/harness.h"

static long n;
static void *input;

static double relax(void) {
    double (*u)[n] = copy(input, n * n);
    for (int sweep = 0; sweep < 40; sweep++) {
        for (long i = 1; i < n - 1; i++) {
            for (long j = 1; j < n - 1; j++) {
                u[i][j] = 0.25 * (u[i - 1][j] + u[i + 1][j] + u[i][j + 1] + u[i][j - 1]);
            }
        }
    }
    return spend(u, n * n);
}

int main(void) {
    n = opaque(400), input = noise(n * n, 1);
    measure(relax);
}
