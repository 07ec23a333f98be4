/* The methods: each turns the gradient in x into a gradient in u, or else plans the whole move. */
#ifndef SOFO_LIB_METHOD_H
#define SOFO_LIB_METHOD_H

#include "stages/limits/multipliers.h"

typedef struct sofo_method_type {
    sofo_stage_type stage;
    /* Optional: moves the points at which the costs' gradients are taken. */
    sofo_status (*relocate)(void *self, sofo_problem *problem, const sofo_view *view,
                            const double **x, const double **y);
    /* out = A' in. The two never overlap. */
    sofo_status (*apply)(void *self, sofo_problem *problem, const sofo_view *view, const double *in,
                         double *out);

    /* In place of those two and of the limits' integrator: writes the next setpoint, unshaped. */
    sofo_status (*plan)(void *self, sofo_stages *stages, const sofo_view *view, double *next);
    /* These come with `plan`. */
    sofo_limit_report (*report)(const void *self, const sofo_problem *problem, size_t output);
    void (*compliance)(const void *self, const sofo_problem *problem, size_t input, double *mean,
                       double *variance);
    const double *(*step_sizes)(const void *self);

    bool ignores_ratios; /* The step does not depend on how agents comply. */
    bool central;        /* It needs x and C in one place, so the step cannot be split. */
} sofo_method_type;

extern const sofo_method_type sofo_stochastic_type;
extern const sofo_method_type sofo_deterministic_type;

/* The slot is never empty. */
static inline const sofo_method_type *sofo_method(const sofo_stages *stages)
{
    return (const sofo_method_type *)stages->slots[SOFO_SLOT_METHOD].type;
}

#endif
