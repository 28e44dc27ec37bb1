// Logistic regression by gradient descent, on a tall matrix.

#include "../support/harness.h"

static long rows, cols;
static double *input, *labels;

static double work(void) {
    double (*x)[cols] = (void *)input, *w = zeros(cols);
    for (int step = 0; step < 80; step++) {
        double *gradient = zeros(cols);
        for (long i = 0; i < rows; i++) {
            double score = 0;
            for (long j = 0; j < cols; j++) score += x[i][j] * w[j];
            double miss = 1 / (1 + exp(-score)) - labels[i];
            for (long j = 0; j < cols; j++) gradient[j] += miss * x[i][j];
        }
        for (long j = 0; j < cols; j++) w[j] -= gradient[j] / rows;
        free(gradient);
    }
    return spend(w, cols);
}

int main(void) {
    rows = opaque(10000), cols = opaque(20), input = noise(rows * cols, 1), labels = zeros(rows);
    for (long i = 0; i < rows * cols; i++) input[i] -= 0.5;
    for (long i = 0; i < rows; i++) labels[i] = input[i * cols] + input[i * cols + 1] > 0;
    measure(work);
}
