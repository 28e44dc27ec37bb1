// A wave packet in a rough potential, by leapfrog steps on complex numbers.

#include "../support/harness.h"

// As a pair, because C's own product of complex numbers checks for infinities.
typedef struct { double re, im; } Complex;

static long n;
static Complex *start;
static double *potential;

static void leap(Complex *old, const Complex *now) {
    for (long i = 1; i < n - 1; i++) {
        old[i].re -= 0.2 * (now[i - 1].im + now[i + 1].im - potential[i] * now[i].im);
        old[i].im += 0.2 * (now[i - 1].re + now[i + 1].re - potential[i] * now[i].re);
    }
}

static double work(void) {
    Complex *old = copy(start, 2 * n), *now = copy(start, 2 * n);
    for (int step = 0; step < 800; step++) leap(old, now), leap(now, old);
    double total = 0;
    for (long i = 0; i < n; i++) total += hypot(now[i].re, now[i].im);
    free(old), free(now);
    return total;
}

int main(void) {
    n = opaque(4000), start = zeros(2 * n), potential = noise(n, 1);
    for (long i = 0; i < n; i++) {
        double x = (i - 2000) / 100.0;
        start[i] = (Complex){exp(-x * x) * cos(5 * x), exp(-x * x) * sin(5 * x)};
        potential[i] += 2;
    }
    measure(work);
}
