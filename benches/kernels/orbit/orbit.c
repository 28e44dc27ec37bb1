// An orbit by the classical Runge-Kutta method, on a state of six floats.

#include "../support/harness.h"

// The slope at `y + h * along`.
static void slope(const double y[6], double h, const double along[6], double out[6]) {
    double at[6];
    for (int i = 0; i < 6; i++) at[i] = y[i] + h * along[i];
    double square = at[0] * at[0] + at[1] * at[1] + at[2] * at[2];
    double pull = -1 / (square * sqrt(square));
    for (int i = 0; i < 3; i++) out[i] = at[i + 3], out[i + 3] = pull * at[i];
}

static double work(void) {
    double y[6] = {1.0, 0.0, 0.1, 0.0, 1.1, 0.2}, h = 0.001, a[6], b[6], c[6], d[6];
    for (long left = opaque(20000); left > 0; left--) {
        slope(y, 0, y, a), slope(y, h / 2, a, b), slope(y, h / 2, b, c), slope(y, h, c, d);
        for (int i = 0; i < 6; i++) y[i] += h / 6 * (a[i] + 2 * b[i] + 2 * c[i] + d[i]);
    }
    return spend(copy(y, 6), 6);
}

int main(void) { measure(work); }
