// The nearest of 16 centres to each point, as k-means finds it.

#include "../support/harness.h"

static void *cloud, *means;

static double labels(void) {
    long count = opaque(100000), clusters = opaque(16), axes = opaque(4), total = 0;
    double (*points)[axes] = cloud, (*centres)[axes] = means;
    for (long i = 0; i < count; i++) {
        double least = INFINITY;
        long found = 0;
        for (long c = 0; c < clusters; c++) {
            double square = 0;
            for (long d = 0; d < axes; d++) {
                square += (points[i][d] - centres[c][d]) * (points[i][d] - centres[c][d]);
            }
            if (square < least) least = square, found = c;
        }
        total += found;
    }
    return total;
}

int main(void) {
    cloud = noise(100000 * 4, 1), means = noise(16 * 4, 2);
    measure(labels);
}
