// The best load of a knapsack, in one row of ints that is filled downwards.

#include "../support/harness.h"

static double *weights, *prices;

static double pack(void) {
    long count = opaque(1500), room = opaque(20000), *best = zeros(room + 1);
    for (long item = 0; item < count; item++) {
        long weight = (long)(200 * weights[item]) + 20, price = (long)(500 * prices[item]);
        for (long left = room; left >= weight; left--) {
            long taken = best[left - weight] + price;
            best[left] = taken > best[left] ? taken : best[left];
        }
    }
    long most = best[room];
    free(best);
    return most;
}

int main(void) {
    weights = noise(1500, 1), prices = noise(1500, 2);
    measure(pack);
}
