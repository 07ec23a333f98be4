#include "step_size.h"

#include "base/refusal.h"
#include "base/vector.h"
#include "stages/methods/method.h"
#include "stages/ratios.h"
#include "stages/steps/tuning.h"

static const sofo_stage_type step_size_type = {.embedded = true};

void sofo_step_size_init(sofo_stages *stages, sofo_step_size *step_size)
{
    sofo_stage_install(stages, SOFO_SLOT_STEP_SIZE, &step_size_type, step_size);
}

sofo_status sofo_step_size_check(const sofo_step_size *step_size, const sofo_context *context)
{
    if (!step_size->automatic && step_size->alpha == 0.0) {
        return SOFO_FAIL(context, SOFO_ERROR_NOT_CONFIGURED, "no step size is set");
    }
    return SOFO_OK;
}

sofo_status sofo_step_size_derive(sofo_stages *stages)
{
    const sofo_step_size *const step_size = sofo_stage_data(stages, SOFO_SLOT_STEP_SIZE);
    sofo_demand demand = sofo_stages_demand(stages);
    if (step_size->automatic) {
        demand.needs_curvature = "automatic steps need";
    }
    if (demand.derives || demand.needs_curvature != NULL) {
        SOFO_TRY(sofo_tuning_derive(stages, step_size->alpha, demand));
        SOFO_TRY(sofo_stages_derive(stages, sofo_stage_data(stages, SOFO_SLOT_TUNING)));
    }
    stages->problem.outdated = false;
    return SOFO_OK;
}

static void choose(sofo_stages *stages, sofo_step_size chosen)
{
    *(sofo_step_size *)sofo_stage_data(stages, SOFO_SLOT_STEP_SIZE) = chosen;
    stages->problem.outdated = true;
}

sofo_status sofo_set_step_size(sofo_controller *controller, double alpha)
{
    SOFO_ENTER(controller, SOFO_MEASURING);
    sofo_stages *const stages = sofo_stages_of(controller);
    sofo_context *const context = sofo_context_of(controller);
    SOFO_TRY(sofo_check_value(context, "the step size", alpha, DBL_MIN, DBL_MAX));
    choose(stages, (sofo_step_size){.alpha = alpha});
    return SOFO_OK;
}

sofo_status sofo_set_step_size_auto(sofo_controller *controller)
{
    SOFO_ENTER(controller, SOFO_IDLE);
    sofo_stages *const stages = sofo_stages_of(controller);
    SOFO_TRY(sofo_tuning_require(stages));
    choose(stages, (sofo_step_size){.automatic = true});
    return SOFO_OK;
}

sofo_status sofo_get_step_sizes(sofo_controller *controller, double *alpha)
{
    SOFO_ENTER(controller, SOFO_IDLE);
    SOFO_REQUIRE(controller, alpha);
    sofo_stages *const stages = sofo_stages_of(controller);
    sofo_context *const context = sofo_context_of(controller);
    const sofo_step_size *const step_size = sofo_stage_data(stages, SOFO_SLOT_STEP_SIZE);
    SOFO_TRY(sofo_step_size_check(step_size, context));
    if (!step_size->automatic) {
        sofo_fill(context->n_inputs, step_size->alpha, alpha);
        return SOFO_OK;
    }
    context->phase = SOFO_STEPPING; /* The tuning may call the sensitivity callback. */
    const sofo_status status = sofo_step_size_refresh(stages);
    context->phase = SOFO_IDLE;
    SOFO_TRY(status);
    const sofo_moments moments = sofo_ratios_moments(sofo_stage_data(stages, SOFO_SLOT_RATIOS));
    const sofo_method_type *const method = sofo_method(stages);
    sofo_copy(context->n_inputs,
              method->plan != NULL ? method->step_sizes(sofo_stage_data(stages, SOFO_SLOT_METHOD))
                                   : sofo_tuning_step_sizes(stages, moments),
              alpha);
    return SOFO_OK;
}
