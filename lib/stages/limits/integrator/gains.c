/*
 * A multiplier of 1 moves its own output by (C alpha C')[j][j] a step. The gain is its inverse, so
 * that it depends on no unit. Outputs that answer to the same agents add up, by at most the
 * absolute row sum of that matrix scaled to a diagonal of 1: their crowd.
 */
#include "gains.h"

#include "base/refusal.h"
#include "parts/sensitivities/sensitivity.h"
#include "stages/limits/integrator/fields.h"
#include "stages/steps/tuning.h"

/* The curvature that the limits add, as a share of the costs'. */
#define STIFFNESS 0.5

sofo_status sofo_gains_derive(void *self, sofo_problem *problem, const sofo_tuning *tuning)
{
    sofo_context *const context = &problem->context;
    const sofo_integrator *const limits = self;
    const size_t m = context->n_outputs;
    double *const scales = limits->outputs[0];
    double *const inputs = limits->inputs[0];

    SOFO_TRY(sofo_multiply(problem, SOFO_FORWARD, SOFO_SQUARED, tuning->alphas, scales));
    SOFO_TRY(sofo_check_overflow(context, "the sensitivity of output", m, scales));
    for (size_t j = 0; j < m; ++j) {
        const double inverse = scales[j] > 1.0 / SOFO_HUGE ? 1.0 / scales[j] : 0.0;
        limits->gain[j] = STIFFNESS * tuning->speed * inverse;
        scales[j] = sqrt(inverse);
    }
    SOFO_TRY(sofo_multiply(problem, SOFO_TRANSPOSED, SOFO_ABSOLUTE, scales, inputs));
    for (size_t i = 0; i < context->n_inputs; ++i) {
        inputs[i] *= tuning->alphas[i];
    }
    SOFO_TRY(sofo_multiply(problem, SOFO_FORWARD, SOFO_ABSOLUTE, inputs, limits->crowd));
    for (size_t j = 0; j < m; ++j) {
        limits->crowd[j] = sofo_clamp(limits->crowd[j] * scales[j], 1.0, (double)m);
    }
    return SOFO_OK;
}
