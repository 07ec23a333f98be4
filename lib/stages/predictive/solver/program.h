/*
 * The problem that one predictive step solves: the setpoint in the set that is nearest to `point`,
 * in the metric 1 / alphas, for which the predicted outputs keep their limits.
 *
 *     level = base + C (mean u - shift)        the outputs' mean
 *     width = C^2 (spread u)                   their variance, linearized
 *
 * Output j has two sides: side j is its upper limit, and side n_outputs + j its lower one. A side
 * asks for  +-level + slope width <= bound.
 */
#ifndef SOFO_LIB_PROGRAM_H
#define SOFO_LIB_PROGRAM_H

#include "base/context.h"

/* Asks for |(level[first], level[second])| + the sum of slopes times widths <= bound. */
typedef struct sofo_disc {
    uint32_t outputs[2];
    double slopes[2];
    double bound;
    double size;
} sofo_disc;

/* An output's cost, as a parabola about the level `at`. */
typedef struct sofo_goal {
    uint32_t output;
    double at;
    double gradient;
    double curvature;
} sofo_goal;

typedef struct sofo_program {
    /* For each input. */
    double *point;
    double *alphas; /* above 0, and a metric that the set can project in */
    const double *mean;
    const double *shift;
    const double *spread; /* NULL if no side has a slope */
    double *middle;       /* of the set */
    double *span;         /* the set's width, or what stands in for it; above 0 */

    /* For each output. */
    double *base;
    double *norms; /* of its row, roughly, in the metric alphas */
    double *sizes; /* against which violations are compared */

    /* For each side. */
    double *bounds; /* infinite where there is no limit */
    double *slopes;

    size_t n_discs;
    sofo_disc *discs;
    size_t n_goals;
    sofo_goal *goals;

    double worth;    /* by how much the cost can differ within the set */
    double diameter; /* of the set, in the metric 1 / alphas */
} sofo_program;

#define SOFO_MOST_GOALS 64

#define SOFO_PROGRAM_ARRAYS(program, n, m)                                                         \
    SOFO_ARRAY((program).point, n), SOFO_ARRAY((program).alphas, n),                               \
        SOFO_ARRAY((program).middle, n), SOFO_ARRAY((program).span, n),                            \
        SOFO_ARRAY((program).base, m), SOFO_ARRAY((program).norms, m),                             \
        SOFO_ARRAY((program).sizes, m), SOFO_ARRAY((program).bounds, sofo_size_product(2, m)),     \
        SOFO_ARRAY((program).slopes, sofo_size_product(2, m)),                                     \
        SOFO_ARRAY((program).goals, sofo_smaller(m, SOFO_MOST_GOALS))

typedef struct sofo_duals {
    double *sides; /* at least 0 */
    double *discs; /* two for each: a vector that points out of the disc */
    /* The worst violation that remained, against its size. It sets what a violation is worth. */
    double severity;
} sofo_duals;

#endif
