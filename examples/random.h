/* Seeded random numbers that are the same on every platform, for the examples and the tests. */
#ifndef EXAMPLE_RANDOM_H
#define EXAMPLE_RANDOM_H

#include <math.h>
#include <stdint.h>

#define PI 3.14159265358979323846

/* SplitMix64 (Steele, Lea and Flood, 2014): any state is a seed. */
static inline uint64_t draw_bits(uint64_t *state)
{
    uint64_t bits = *state += 0x9e3779b97f4a7c15U;
    bits = (bits ^ (bits >> 30)) * 0xbf58476d1ce4e5b9U;
    bits = (bits ^ (bits >> 27)) * 0x94d049bb133111ebU;
    return bits ^ (bits >> 31);
}

/* Uniform between 0 and 1, and never either. */
static inline double draw_uniform(uint64_t *state)
{
    return ((double)(draw_bits(state) >> 12) + 0.5) * 0x1p-52;
}

/* Two independent standard normal values, by the Box-Muller transform. */
static inline void draw_normals(uint64_t *state, double pair[2])
{
    const double length = sqrt(-2.0 * log(draw_uniform(state)));
    const double angle = 2.0 * PI * draw_uniform(state);
    pair[0] = length * cos(angle);
    pair[1] = length * sin(angle);
}

static inline double draw_normal(uint64_t *state)
{
    double pair[2];
    draw_normals(state, pair);
    return pair[0];
}

#endif
