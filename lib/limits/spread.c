/* Narrowing an output's spread, where no margin fits it into the band. */
#include "multipliers.h"
#include "output_limits.h"
#include "parts/sensitivity.h"
#include "refusal.h"
#include "tuning.h"

/* How strongly a margin that does not fit weighs on the spread, against the costs. */
#define NARROWING 16.0

/* Input i adds variance[i] * (C[j][i] u[i])^2 to the variance of output j. This penalizes that. */
sofo_status sofo_limits_narrow_spread(sofo_controller *controller, double *gradient)
{
    const sofo_limits *const limits = controller->limits;
    if (limits == NULL || !limits->any_overflow || controller->compliance.type->ignores_ratios) {
        return SOFO_OK;
    }
    const sofo_tuning *const tuning = controller->tuning;
    double *const weights = tuning->spare_outputs;
    double *const curvature = tuning->spare_inputs;
    for (size_t j = 0; j < controller->n_outputs; ++j) {
        weights[j] =
            controller->missing.y[j] ? 0.0 : NARROWING * limits->overflow[j] * limits->gain[j];
    }
    SOFO_TRY(sofo_multiply(controller, SOFO_TRANSPOSED, SOFO_SQUARED, weights, curvature));
    for (size_t i = 0; i < controller->n_inputs; ++i) {
        const double stable = tuning->speed / tuning->alphas[i];
        gradient[i] += sofo_min(controller->ratios.variance[i] * curvature[i], stable) *
                       controller->setpoint[i];
    }
    return SOFO_OK;
}
