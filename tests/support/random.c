#include "support.h"

#include "random.h"

uint64_t random_bits(rng *random)
{
    return draw_bits(&random->state);
}

size_t random_index(rng *random, size_t n)
{
    return (size_t)(random_bits(random) % n);
}

double random_uniform(rng *random, double lower, double upper)
{
    return lower + (upper - lower) * draw_uniform(&random->state);
}

double random_normal(rng *random)
{
    return draw_normal(&random->state);
}

void random_fill(rng *random, size_t n, double lower, double upper, double *values)
{
    for (size_t i = 0; i < n; ++i) {
        values[i] = random_uniform(random, lower, upper);
    }
}
