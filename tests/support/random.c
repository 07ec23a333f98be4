#include "support.h"

/* SplitMix64. */
uint64_t random_bits(rng *random)
{
    random->state += UINT64_C(0x9E3779B97F4A7C15);
    uint64_t bits = random->state;
    bits = (bits ^ bits >> 30) * UINT64_C(0xBF58476D1CE4E5B9);
    bits = (bits ^ bits >> 27) * UINT64_C(0x94D049BB133111EB);
    return bits ^ bits >> 31;
}

size_t random_index(rng *random, size_t n)
{
    return (size_t)(random_bits(random) % n);
}

double random_uniform(rng *random, double lower, double upper)
{
    return lower + (upper - lower) * ldexp((double)(random_bits(random) >> 11), -53);
}

/* Box and Muller's transform. */
double random_normal(rng *random)
{
    const double radius = sqrt(-2.0 * log(1.0 - random_uniform(random, 0.0, 1.0)));
    return radius * cos(random_uniform(random, 0.0, 2.0 * acos(-1.0)));
}

void random_fill(rng *random, size_t n, double lower, double upper, double *values)
{
    for (size_t i = 0; i < n; ++i) {
        values[i] = random_uniform(random, lower, upper);
    }
}
