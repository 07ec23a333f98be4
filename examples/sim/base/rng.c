#include "base/rng.h"

#include <math.h>

/* Up to here, sorting uniform draws is quicker than two gamma draws. */
#define MAX_SORTED_DRAWS 8

rng rng_stream(uint64_t seed, uint64_t run, rng_purpose purpose)
{
    rng stream = seed;
    stream = draw_bits(&stream) ^ run;
    stream = draw_bits(&stream) ^ (uint64_t)purpose;
    return draw_bits(&stream);
}

/* The logarithm of a Gamma draw (Marsaglia and Tsang, 2000), which for small shapes underflows. */
static double log_of_gamma_draw(rng *stream, double shape)
{
    const double boost = shape < 1 ? log(draw_uniform(stream)) / shape : 0;
    const double d = (shape < 1 ? shape + 1 : shape) - 1.0 / 3;
    const double c = 1 / sqrt(9 * d);
    for (;;) {
        const double z = draw_normal(stream);
        const double root = 1 + c * z;
        const double v = root * root * root;
        if (v > 0 && log(draw_uniform(stream)) < z * z / 2 + d * (1 - v + log(v))) {
            return log(d * v) + boost;
        }
    }
}

/* The rank-th smallest of `count` uniform draws, which is Beta(rank, count + 1 - rank). */
static double order_statistic(rng *stream, int rank, int count)
{
    double sorted[MAX_SORTED_DRAWS] = {0};
    for (int i = 0; i < count; i++) {
        double largest = draw_uniform(stream);
        /* Minima and maxima, as branches on random numbers are mispredicted. */
        for (int j = 0; j < i; j++) {
            const double old = sorted[j];
            sorted[j] = old < largest ? old : largest;
            largest = old > largest ? old : largest;
        }
        sorted[i] = largest;
    }
    return sorted[rank - 1];
}

double rng_beta(rng *stream, double a, double b)
{
    if (a + b - 1 <= MAX_SORTED_DRAWS && a == (int)a && b == (int)b) {
        return order_statistic(stream, (int)a, (int)(a + b - 1));
    }
    const double log_x = log_of_gamma_draw(stream, a);
    const double log_y = log_of_gamma_draw(stream, b);
    return 1 / (1 + exp(log_y - log_x));
}
