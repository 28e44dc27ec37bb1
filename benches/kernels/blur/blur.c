// An image under a filter of 7 by 7 weights, with a short sum for each pixel.

#include "../support/harness.h"

static void *pixels, *filter;

static double blur(void) {
    long n = opaque(700), side = opaque(7), m = n - side + 1;
    double (*image)[n] = pixels, (*weights)[side] = filter, (*out)[m] = zeros(m * m);
    for (long i = 0; i < m; i++) {
        for (long j = 0; j < m; j++) {
            double total = 0;
            for (long p = 0; p < side; p++) {
                for (long q = 0; q < side; q++) total += weights[p][q] * image[i + p][j + q];
            }
            out[i][j] = total;
        }
    }
    return spend(out, m * m);
}

int main(void) {
    pixels = noise(700 * 700, 1), filter = noise(7 * 7, 2);
    measure(blur);
}
