// A Toeplitz system by the Levinson-Durbin recursion, which reads arrays in both directions.

#include "../support/harness.h"

static long n;
static double *r;

static double durbin(void) {
    double *y = zeros(n), *z = zeros(n), alpha = -r[0], beta = 1;
    y[0] = alpha;
    for (long k = 1; k < n; k++) {
        beta *= 1 - alpha * alpha;
        double total = 0;
        for (long i = 0; i < k; i++) total += r[k - i - 1] * y[i];
        alpha = -(r[k] + total) / beta;
        for (long i = 0; i < k; i++) z[i] = y[i] + alpha * y[k - i - 1];
        for (long i = 0; i < k; i++) y[i] = z[i];
        y[k] = alpha;
    }
    free(z);
    return spend(y, n);
}

int main(void) {
    n = opaque(5000), r = noise(n, 1);
    for (long i = 0; i < n; i++) r[i] /= 10000;
    measure(durbin);
}
