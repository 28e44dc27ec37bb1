// Electric and magnetic fields on a staggered grid, each updated in place from the others.

#include "../support/harness.h"

static void *start[3];

static double work(void) {
    long n = opaque(250);
    double (*ex)[n] = copy(start[0], n * n), (*ey)[n] = copy(start[1], n * n);
    double (*hz)[n] = copy(start[2], n * n);
    for (int step = 0; step < 100; step++) {
        for (long i = 1; i < n; i++) {
            for (long j = 0; j < n; j++) ey[i][j] -= 0.5 * (hz[i][j] - hz[i - 1][j]);
        }
        for (long i = 0; i < n; i++) {
            for (long j = 1; j < n; j++) ex[i][j] -= 0.5 * (hz[i][j] - hz[i][j - 1]);
        }
        for (long i = 0; i < n - 1; i++) {
            for (long j = 0; j < n - 1; j++) {
                hz[i][j] -= 0.7 * (ex[i][j + 1] - ex[i][j] + ey[i + 1][j] - ey[i][j]);
            }
        }
    }
    free(ex), free(ey);
    return spend(hz, n * n);
}

int main(void) {
    for (int i = 0; i < 3; i++) start[i] = noise(250 * 250, i + 1);
    measure(work);
}
