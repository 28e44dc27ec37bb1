// The pull of every body on every other, with a sum for each.

#include "../support/harness.h"

static long n;
static double *x, *y, *z;

static double pulls(void) {
    double *sizes = zeros(n);
    for (long i = 0; i < n; i++) {
        double ax = 0, ay = 0, az = 0;
        for (long j = 0; j < n; j++) {
            double dx = x[j] - x[i], dy = y[j] - y[i], dz = z[j] - z[i];
            double square = dx * dx + dy * dy + dz * dz + 0.01;
            double pull = 1 / (square * sqrt(square));
            ax += dx * pull, ay += dy * pull, az += dz * pull;
        }
        sizes[i] = ax * ax + ay * ay + az * az;
    }
    return spend(sizes, n);
}

int main(void) {
    n = opaque(2500), x = noise(n, 1), y = noise(n, 2), z = noise(n, 3);
    measure(pulls);
}
