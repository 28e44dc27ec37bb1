// The most base pairs in a folded strand, by dynamic programming over intervals.

#include "../support/harness.h"

static long count, *bases;

static double fold(void) {
    long n = count, (*best)[n] = zeros(n * n);
    for (long i = n - 2; i >= 0; i--) {
        for (long j = i + 1; j < n; j++) {
            long most = best[i + 1][j - 1] + (bases[i] + bases[j] == 3);
            for (long k = i; k < j; k++) {
                long split = best[i][k] + best[k + 1][j];
                most = split > most ? split : most;
            }
            best[i][j] = most;
        }
    }
    long pairs = best[0][n - 1];
    free(best);
    return pairs;
}

int main(void) {
    count = opaque(500), bases = zeros(count);
    double *draws = noise(count, 1);
    for (long i = 0; i < count; i++) bases[i] = (long)(4 * draws[i]);
    measure(fold);
}
