/* Random numbers that depend only on a seed, a run and a purpose, and so not on threads. */
#ifndef SIM_RNG_H
#define SIM_RNG_H

#include "random.h"

/* A stream for each, so that switching one on leaves the draws of the others alone. */
typedef enum rng_purpose { RNG_COMPLIANCE, RNG_START, RNG_NOISE, RNG_LOSS, RNG_DITHER } rng_purpose;

typedef uint64_t rng;

rng rng_stream(uint64_t seed, uint64_t run, rng_purpose purpose);

/* Beta(a, b), for shapes above 0. */
double rng_beta(rng *stream, double a, double b);

#endif
