// Distances on a sphere by the haversine formula, added up where they are short.

#include "../support/harness.h"

static long n;
static double *lat, *lon, *other_lat, *other_lon;

static double short_ones(void) {
    double total = 0;
    for (long i = 0; i < n; i++) {
        double north = sin((other_lat[i] - lat[i]) / 2), east = sin((other_lon[i] - lon[i]) / 2);
        double h = north * north + cos(lat[i]) * cos(other_lat[i]) * (east * east);
        double length = 2 * atan2(sqrt(h), sqrt(1 - h));
        if (length < 0.5) total += length;
    }
    return total;
}

int main(void) {
    n = opaque(400000), lat = noise(n, 1), lon = noise(n, 2);
    other_lat = noise(n, 3), other_lon = noise(n, 4);
    measure(short_ones);
}
