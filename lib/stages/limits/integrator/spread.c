#include "spread.h"

#include "base/refusal.h"
#include "parts/sensitivities/sensitivity.h"
#include "stages/limits/integrator/fields.h"
#include "stages/steps/tuning.h"

/* How strongly a margin that does not fit weighs on the spread, against the costs. */
#define NARROWING 16.0

/* Input i adds variance[i] * (C[j][i] u[i])^2 to the variance of output j. This penalizes that. */
sofo_status sofo_spread_narrow(void *self, sofo_problem *problem, const sofo_view *view,
                               double *gradient)
{
    const sofo_integrator *const limits = self;
    if (!limits->any_overflow || view->ignores_ratios) {
        return SOFO_OK;
    }
    const sofo_tuning *const tuning = view->tuning;
    double *const weights = limits->outputs[0];
    double *const curvature = limits->inputs[0];
    for (size_t j = 0; j < problem->context.n_outputs; ++j) {
        weights[j] = view->missing.y[j] ? 0.0 : NARROWING * limits->overflow[j] * limits->gain[j];
    }
    SOFO_TRY(sofo_multiply(problem, SOFO_TRANSPOSED, SOFO_SQUARED, weights, curvature));
    for (size_t i = 0; i < problem->context.n_inputs; ++i) {
        const double stable = tuning->speed / tuning->alphas[i];
        gradient[i] +=
            sofo_min(view->moments.variance[i] * curvature[i], stable) * view->setpoint[i];
    }
    return SOFO_OK;
}
