#include "step_size.h"

#include "parts/projection.h"
#include "refusal.h"
#include "tuning.h"
#include "vector.h"

sofo_status sofo_step_size_check(const sofo_controller *controller)
{
    if (!controller->automatic && controller->alpha == 0.0) {
        return SOFO_FAIL(controller, SOFO_ERROR_NOT_CONFIGURED, "no step size is set");
    }
    return SOFO_OK;
}

/* Writes each ratio's mean square, or 1 if that is more, and says whether any is above 1. */
SOFO_KERNEL(find_excess, (const sofo_controller *controller, double *excess, bool *any),
            (controller, excess, any))
{
    const sofo_ratios ratios = controller->ratios;
    const size_t n = controller->n_inputs;
    uint64_t above = 0;
#pragma omp simd reduction(| : above)
    for (size_t i = 0; i < n; ++i) {
        const double square = ratios.mean[i] * ratios.mean[i] + ratios.variance[i];
        excess[i] = sofo_max(square, 1.0);
        above |= sofo_bits(square > 1.0 ? 1.0 : 0.0);
    }
    *any = above != 0;
}

/* An agent that does more than it is told steepens the cost by its ratio's square. */
const double *sofo_step_sizes_now(const sofo_controller *controller)
{
    const sofo_tuning *const tuning = controller->tuning;
    double *const now = tuning->alphas_now;
    bool any;
    find_excess(controller, now, &any);
    if (!any) {
        return tuning->alphas;
    }
    sofo_agents_take_largest(controller, now);
    for (size_t i = 0; i < controller->n_inputs; ++i) {
        now[i] = tuning->alphas[i] / now[i];
    }
    return now;
}

sofo_status sofo_set_step_size(sofo_controller *controller, double alpha)
{
    SOFO_ENTER(controller, SOFO_MEASURING);
    SOFO_TRY(sofo_check_value(controller, "the step size", alpha, DBL_MIN, DBL_MAX));
    controller->alpha = alpha;
    controller->automatic = false;
    sofo_tuning_outdate(controller);
    return SOFO_OK;
}

sofo_status sofo_set_step_size_auto(sofo_controller *controller)
{
    SOFO_ENTER(controller, SOFO_IDLE);
    SOFO_TRY(sofo_tuning_require(controller));
    controller->alpha = 0.0;
    controller->automatic = true;
    sofo_tuning_outdate(controller);
    return SOFO_OK;
}

sofo_status sofo_get_step_sizes(sofo_controller *controller, double *alpha)
{
    SOFO_ENTER(controller, SOFO_IDLE);
    SOFO_REQUIRE(controller, alpha);
    SOFO_TRY(sofo_step_size_check(controller));
    if (!controller->automatic) {
        sofo_fill(controller->n_inputs, controller->alpha, alpha);
        return SOFO_OK;
    }
    controller->phase = SOFO_STEPPING; /* The tuning may call the sensitivity callback. */
    const sofo_status status = sofo_tuning_refresh(controller);
    controller->phase = SOFO_IDLE;
    SOFO_TRY(status);
    sofo_copy(controller->n_inputs, sofo_step_sizes_now(controller), alpha);
    return SOFO_OK;
}
