#include "bounds.h"

#include "base/allocation.h"
#include "base/refusal.h"
#include "base/vector.h"
#include "stages/limits/integrator/integrator.h"
#include "stages/methods/method.h"

static const sofo_stage_type bounds_type = {0};

static sofo_status install(sofo_stages *stages)
{
    sofo_context *const context = &stages->problem.context;
    const size_t m = context->n_outputs;
    sofo_bounds head = {0};
    const sofo_array arrays[] = {SOFO_ARRAY(head.lower, m), SOFO_ARRAY(head.upper, m)};
    void *block;
    SOFO_ALLOCATE(context, head, arrays, &block);
    const sofo_status status = sofo_method(stages)->plan == NULL
                                   ? sofo_integrator_install(stages, head.lower, head.upper)
                                   : SOFO_OK;
    if (status != SOFO_OK) {
        sofo_release(&context->allocator, block);
        return status;
    }
    sofo_fill(m, -INFINITY, head.lower);
    sofo_fill(m, INFINITY, head.upper);
    sofo_stage_install(stages, SOFO_SLOT_BOUNDS, &bounds_type, block);
    return SOFO_OK;
}

sofo_status sofo_set_limits(sofo_controller *controller, const double *lower, const double *upper)
{
    const sofo_bounds *const kept =
        controller != NULL ? sofo_bounds_of(sofo_stages_of(controller)) : NULL;
    SOFO_ENTER(controller, kept != NULL ? SOFO_MEASURING : SOFO_IDLE);
    sofo_stages *const stages = sofo_stages_of(controller);
    sofo_context *const context = sofo_context_of(controller);
    const size_t m = context->n_outputs;
    if (m == 0) {
        return SOFO_FAIL(context, SOFO_ERROR_CONFLICT, "there are no outputs to limit");
    }
    SOFO_TRY(sofo_check_bounds(context, m, lower, upper, kept != NULL ? kept->lower : NULL,
                               kept != NULL ? kept->upper : NULL));
    if (kept == NULL) {
        SOFO_TRY(install(stages));
    }
    sofo_copy(m, lower, sofo_bounds_of(stages)->lower);
    sofo_copy(m, upper, sofo_bounds_of(stages)->upper);
    return SOFO_OK;
}

sofo_status sofo_set_limit_risk(sofo_controller *controller, double risk)
{
    SOFO_ENTER(controller, SOFO_MEASURING);
    sofo_problem *const problem = sofo_problem_of(controller);
    if (!(risk >= 0.0 && risk < 0.5)) {
        return SOFO_FAIL(&problem->context, SOFO_ERROR_ARGUMENT,
                         "the risk is %g, but must be at least 0 and below 0.5", risk);
    }
    problem->risk = risk;
    return SOFO_OK;
}
