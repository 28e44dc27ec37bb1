// The softmax of each row, and the sum of its squares.

#include "../support/harness.h"

static long rows, cols;
static double *input;

static double sharpness(void) {
    double (*scores)[cols] = (void *)input, *weights = zeros(cols), sum = 0;
    for (long i = 0; i < rows; i++) {
        double most = -INFINITY, total = 0;
        for (long j = 0; j < cols; j++) most = scores[i][j] > most ? scores[i][j] : most;
        for (long j = 0; j < cols; j++) total += weights[j] = exp(scores[i][j] - most);
        for (long j = 0; j < cols; j++) sum += (weights[j] / total) * (weights[j] / total);
    }
    free(weights);
    return sum;
}

int main(void) {
    rows = opaque(3000), cols = opaque(500), input = noise(rows * cols, 1);
    for (long i = 0; i < rows * cols; i++) input[i] *= 8;
    measure(sharpness);
}
