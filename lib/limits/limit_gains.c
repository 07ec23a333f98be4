/*
 * A multiplier of 1 moves its own output by (C alpha C')[j][j] a step. The gain is its inverse, so
 * that it depends on no unit. Outputs that answer to the same agents add up, by at most the
 * absolute row sum of that matrix scaled to a diagonal of 1: their crowd.
 */
#include "limit_gains.h"

#include "output_limits.h"
#include "parts/sensitivity.h"
#include "refusal.h"
#include "tuning.h"

/* The curvature that the limits add, as a share of the costs'. */
#define STIFFNESS 0.5

sofo_status sofo_limit_gains_derive(sofo_controller *controller)
{
    const sofo_tuning *const tuning = controller->tuning;
    const sofo_limits *const limits = controller->limits;
    const size_t m = controller->n_outputs;
    double *const scales = tuning->spare_outputs;
    double *const inputs = tuning->spare_inputs;

    SOFO_TRY(sofo_multiply(controller, SOFO_FORWARD, SOFO_SQUARED, tuning->alphas, scales));
    SOFO_TRY(sofo_check_overflow(controller, "the sensitivity of output", m, scales));
    for (size_t j = 0; j < m; ++j) {
        const double inverse = scales[j] > 1.0 / SOFO_HUGE ? 1.0 / scales[j] : 0.0;
        limits->gain[j] = STIFFNESS * tuning->speed * inverse;
        scales[j] = sqrt(inverse);
    }
    SOFO_TRY(sofo_multiply(controller, SOFO_TRANSPOSED, SOFO_ABSOLUTE, scales, inputs));
    for (size_t i = 0; i < controller->n_inputs; ++i) {
        inputs[i] *= tuning->alphas[i];
    }
    SOFO_TRY(sofo_multiply(controller, SOFO_FORWARD, SOFO_ABSOLUTE, inputs, limits->crowd));
    for (size_t j = 0; j < m; ++j) {
        limits->crowd[j] = sofo_clamp(limits->crowd[j] * scales[j], 1.0, (double)m);
    }
    return SOFO_OK;
}
