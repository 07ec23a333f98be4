#include "plant.h"

#include <stdint.h>

static double uniform(void)
{
    static uint32_t state = 1;
    state = state * 1664525U + 1013904223U;
    return state * 0x1p-32;
}

/* The load swings between none and 0.3 at each node, in 200 steps. */
static double load(unsigned step)
{
    const unsigned phase = step % 200;
    return 0.003 * (phase < 100 ? phase : 200 - phase);
}

double plant_sensitivity(size_t meter, size_t input)
{
    const size_t agent = input / 2;
    const size_t shared_segments = 1 + (meter < agent ? meter : agent);
    return (input % 2 == 0 ? 0.005 : 0.003) * (double)shared_segments;
}

void plant_answer(unsigned step, const double *u, double *x, double *y)
{
    for (size_t i = 0; i < INPUTS; i += 2) {
        x[i] = (0.9 + 0.1 * uniform()) * u[i];
        x[i + 1] = u[i + 1];
    }
    for (size_t j = 0; j < AGENTS; ++j) {
        y[j] = 1.0;
        for (size_t i = 0; i < INPUTS; ++i) {
            y[j] += plant_sensitivity(j, i) * (x[i] - (i % 2 == 0 ? load(step) : 0.0));
        }
    }
}
