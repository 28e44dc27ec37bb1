// What every kernel shares. The same is beside it in Sinter and in Python.

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

// The compiler must not know a size, as the other runtimes do not.
static inline long opaque(long size) {
    volatile long hidden = size;
    return hidden;
}

// Room for `count` doubles or longs that are 0.
static inline void *zeros(long count) {
    void *items = calloc(count, 8);
    if (!items) abort();
    return items;
}

static inline void *copy(const void *items, long count) {
    return memcpy(zeros(count), items, count * 8);
}

// `count` doubles from 0 up to 1, in no useful order.
static inline void *noise(long count, long seed) {
    double *items = zeros(count);
    for (long i = 0; i < count; i++) {
        items[i] = (31 * i * i + 7919 * i * seed + 104729 * seed) % 10007 / 10007.0;
    }
    return items;
}

// Gives the sum of the doubles, and frees them.
static inline double spend(void *items, long count) {
    double total = 0;
    for (long i = 0; i < count; i++) total += ((double *)items)[i];
    free(items);
    return total;
}

static inline int by_size(const void *a, const void *b) {
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

// Prints the seconds that `work` takes once it is warm, and the checksum that it gives.
static inline void measure(double (*work)(void)) {
    double (*volatile hidden)(void) = work;
    double times[8], checksum = 0;
    for (int run = 0; run < 8; run++) {
        struct timespec start, end;
        timespec_get(&start, TIME_UTC);
        checksum = hidden();
        timespec_get(&end, TIME_UTC);
        times[run] = (end.tv_sec - start.tv_sec) + (end.tv_nsec - start.tv_nsec) * 1e-9;
    }
    qsort(times + 3, 5, sizeof(double), by_size);
    printf("%.9g %.17g\n", times[5], checksum);
}
