/* The costs' side of the program: the point that the expected gradient leads to, and the goals. */
#ifndef SOFO_LIB_AIM_H
#define SOFO_LIB_AIM_H

#include "stages/predictive/outlook.h"

/* All scratch. */
typedef struct sofo_aim {
    double *inputs;
    double *gradient;
    double *outputs;
    double *output_gradient;
} sofo_aim;

#define SOFO_AIM_ARRAYS(aim, n, m)                                                                 \
    SOFO_ARRAY((aim).inputs, n), SOFO_ARRAY((aim).gradient, n), SOFO_ARRAY((aim).outputs, m),      \
        SOFO_ARRAY((aim).output_gradient, m)

/*
 * Writes the program's point, alphas, norms, goals, worth and diameter. `bend`, unless it is NULL,
 * is more curvature for each input, which shortens its step but is no part of its cost. The inputs
 * that `waits` flags, unless it is NULL, get only the room that no other wants.
 */
sofo_status sofo_aim_take(const sofo_aim *aim, sofo_problem *problem, const sofo_outlook *outlook,
                          const double *bend, const uint8_t *waits, sofo_program *program);

#endif
