// A slope limiter, whose branches follow the signs of rough data.

#include "../support/harness.h"

static long n;
static double *u;

static double limit(void) {
    double *slopes = zeros(n);
    for (int round = 0; round < 50; round++) {
        for (long i = 1; i < n - 1; i++) {
            double left = u[i] - u[i - 1], right = u[i + 1] - u[i];
            slopes[i] += left * right <= 0 ? 0 : fabs(left) < fabs(right) ? left * left : right * right;
        }
    }
    return spend(slopes, n);
}

int main(void) {
    n = opaque(200000), u = noise(n, 1);
    for (long i = 0; i < n; i++) u[i] += sin(i * i % 199999);
    measure(limit);
}
