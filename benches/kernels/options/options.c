// Black-Scholes prices of calls, with the normal distribution approximated by `tanh`.

#include "../support/harness.h"

static long n;
static double *spots, *strikes, *years;

static double normal(double x) { return 0.5 + 0.5 * tanh(0.7979 * x + 0.0357 * x * x * x); }

static double total(void) {
    double sum = 0;
    for (long i = 0; i < n; i++) {
        double spread = 0.3 * sqrt(years[i]);
        double d = (log(spots[i] / strikes[i]) + 0.065 * years[i]) / spread;
        sum += spots[i] * normal(d) - strikes[i] * exp(-0.02 * years[i]) * normal(d - spread);
    }
    return sum;
}

int main(void) {
    n = opaque(500000), spots = noise(n, 1), strikes = noise(n, 2), years = noise(n, 3);
    for (long i = 0; i < n; i++) spots[i] += 0.5, strikes[i] += 0.5, years[i] += 0.5;
    measure(total);
}
