// The lower triangle of a matrix times its transpose.

#include "../support/harness.h"

static long rows, cols;
static void *input;

static double syrk(void) {
    double (*a)[cols] = input, (*c)[rows] = zeros(rows * rows);
    for (long i = 0; i < rows; i++) {
        for (long k = 0; k < cols; k++) {
            for (long j = 0; j <= i; j++) c[i][j] += 1.5 * a[i][k] * a[j][k];
        }
    }
    return spend(c, rows * rows);
}

int main(void) {
    rows = opaque(360), cols = opaque(300), input = noise(rows * cols, 1);
    measure(syrk);
}
