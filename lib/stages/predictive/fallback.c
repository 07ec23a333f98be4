#include "fallback.h"

#include "base/refusal.h"
#include "stages/predictive/magnitudes.h"

static const sofo_stage_type fallback_type = {0};

static bool has_limit(const sofo_stages *stages, size_t j)
{
    const sofo_bounds *const bounds = sofo_bounds_of(stages);
    const sofo_magnitudes *const pairs = sofo_stage_data(stages, SOFO_SLOT_MAGNITUDES);
    bool found = bounds != NULL && (isfinite(bounds->lower[j]) || isfinite(bounds->upper[j]));
    for (size_t k = 0; !found && pairs != NULL && k < pairs->n_pairs; ++k) {
        const uint32_t *const outputs = pairs->discs[k].outputs;
        found = (outputs[0] == j || outputs[1] == j) && isfinite(pairs->radius[k]);
    }
    return found;
}

bool sofo_is_lost(const sofo_stages *stages, const sofo_observer *observers, size_t output)
{
    const sofo_fallback *const fallback = sofo_fallback_of(stages);
    return fallback != NULL && observers[output].age >= fallback->steps &&
           has_limit(stages, output);
}

sofo_status sofo_set_fallback(sofo_controller *controller, const double *setpoint, size_t steps)
{
    SOFO_ENTER(controller, SOFO_IDLE);
    sofo_stages *const stages = sofo_stages_of(controller);
    sofo_context *const context = sofo_context_of(controller);
    if (setpoint == NULL) {
        sofo_stage_remove(stages, SOFO_SLOT_FALLBACK);
        return SOFO_OK;
    }
    SOFO_TRY(sofo_check_finite(context, "setpoint", context->n_inputs, setpoint));
    SOFO_TRY(sofo_check_value(context, "the steps to the fallback", (double)steps, 1.0, DBL_MAX));
    void *block = sofo_stage_data(stages, SOFO_SLOT_FALLBACK);
    if (block == NULL) {
        sofo_fallback head = {0};
        const sofo_array arrays[] = {SOFO_ARRAY(head.setpoint, context->n_inputs)};
        SOFO_ALLOCATE(context, head, arrays, &block);
        sofo_stage_install(stages, SOFO_SLOT_FALLBACK, &fallback_type, block);
    }
    sofo_fallback *const fallback = block;
    sofo_copy(context->n_inputs, setpoint, fallback->setpoint);
    fallback->steps = (double)steps;
    return SOFO_OK;
}
