// The mean of an image in rings around its centre.

#include "../support/harness.h"

static void *input;

static double rings(void) {
    long n = opaque(800), *counts = zeros(n);
    double (*image)[n] = input, *totals = zeros(n);
    for (int round = 0; round < 10; round++) {
        for (long i = 0; i < n; i++) {
            for (long j = 0; j < n; j++) {
                double down = i - n / 2.0, across = j - n / 2.0;
                long ring = (long)sqrt(down * down + across * across);
                totals[ring] += image[i][j];
                counts[ring]++;
            }
        }
    }
    for (long ring = 0; ring < n; ring++) totals[ring] /= counts[ring] > 1 ? counts[ring] : 1;
    free(counts);
    return spend(totals, n);
}

int main(void) {
    input = noise(800 * 800, 1);
    measure(rings);
}
