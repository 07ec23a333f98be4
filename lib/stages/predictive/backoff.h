/* The limits' side of the program: the bounds, drawn in by their margins. */
#ifndef SOFO_LIB_BACKOFF_H
#define SOFO_LIB_BACKOFF_H

#include "stages/predictive/estimates/quantiles.h"
#include "stages/predictive/outlook.h"

typedef struct sofo_backoff {
    sofo_quantiles quantiles;

    /* This step's findings. */
    double *sides;  /* each side's margin at the last setpoint, in the program's levels */
    double *spread; /* for the program */

    /* Scratch. */
    double *inputs;
    double *meters; /* three values for each output */
    double *variance;
    double *rest;    /* for each side: the root's part that the agents' randomness does not cause */
    double *returns; /* for each side: the trend, and what the agents that fall short could add */
} sofo_backoff;

#define SOFO_BACKOFF_ARRAYS(margins, n, m)                                                         \
    SOFO_QUANTILES_ARRAYS((margins).quantiles, m),                                                 \
        SOFO_ARRAY((margins).meters, sofo_size_product(3, m)),                                     \
        SOFO_ARRAY((margins).sides, sofo_size_product(2, m)), SOFO_ARRAY((margins).spread, n),     \
        SOFO_ARRAY((margins).inputs, n), SOFO_ARRAY((margins).variance, m),                        \
        SOFO_ARRAY((margins).rest, sofo_size_product(2, m)),                                       \
        SOFO_ARRAY((margins).returns, sofo_size_product(2, m))

/* Writes the program's base, bounds, slopes, spread and discs. */
sofo_status sofo_backoff_draw(sofo_backoff *backoff, sofo_problem *problem,
                              const sofo_outlook *outlook, sofo_program *program);

/*
 * For changes of the inputs that may or may not come: each side's sum of those that would harm it.
 * Uses up `changes`.
 */
sofo_status sofo_backoff_of_changes(sofo_problem *problem, double *changes, double *sides);

/*
 * Linearizing a margin leaves out its curvature, without which long steps would swing between
 * agents. This points `curvature` at that for each input, or at NULL.
 */
sofo_status sofo_backoff_bend(const sofo_backoff *backoff, sofo_problem *problem,
                              const sofo_outlook *outlook, const sofo_program *program,
                              const sofo_duals *duals, const double **curvature);

#endif
