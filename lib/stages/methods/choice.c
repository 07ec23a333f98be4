/* Choosing the method: a built-in one, or the host's callback. */
#include "base/allocation.h"
#include "base/refusal.h"
#include "base/vector.h"
#include "stages/limits/bounds.h"
#include "stages/limits/integrator/integrator.h"
#include "stages/methods/denoised.h"
#include "stages/methods/method.h"
#include "stages/predictive/predictive.h"

typedef struct host_method {
    sofo_compliance_fn multiply;
    void *user;
} host_method;

static sofo_status call_host(void *self, sofo_problem *problem, const sofo_view *view,
                             const double *in, double *out)
{
    static const sofo_role role = {"compliance", SOFO_ERROR_COMPLIANCE};
    const host_method *const host = self;
    sofo_context *const context = &problem->context;
    const size_t n = context->n_inputs;
    SOFO_TRY(sofo_check_overflow(context, "the gradient of input", n, in));
    sofo_fill_nan(n, out);
    const int32_t result =
        host->multiply(host->user, context->step, n, view->answered, view->x, in, out);
    return sofo_callback_output(context, &role, result, out, n);
}

static const sofo_method_type host_type = {.apply = call_host, .ignores_ratios = true};

/* Takes `data` over, also if it fails. A method that plans keeps the limits without the integrator.
 */
static sofo_status choose(sofo_stages *stages, const sofo_method_type *type, void *data)
{
    const sofo_bounds *const bounds = sofo_bounds_of(stages);
    if (type->plan != NULL) {
        sofo_stage_remove(stages, SOFO_SLOT_MULTIPLIERS);
    } else if (bounds != NULL && sofo_multipliers(stages) == NULL) {
        const sofo_status status = sofo_integrator_install(stages, bounds->lower, bounds->upper);
        if (status != SOFO_OK) {
            sofo_release(&stages->problem.context.allocator, data);
            return status;
        }
    }
    sofo_stage_install(stages, SOFO_SLOT_METHOD, &type->stage, data);
    stages->problem.outdated = true;
    return SOFO_OK;
}

/* The method's data if it is of this type, so that a setter can reuse it; else NULL. */
static void *kept(const sofo_stages *stages, const sofo_method_type *type)
{
    return sofo_method(stages) == type ? sofo_stage_data(stages, SOFO_SLOT_METHOD) : NULL;
}

static sofo_status choose_with_data(sofo_stages *stages, const sofo_method_type *type,
                                    sofo_status (*allocate)(sofo_stages *stages, void **block))
{
    void *block = kept(stages, type);
    if (block == NULL) {
        SOFO_TRY(allocate(stages, &block));
    }
    return choose(stages, type, block);
}

sofo_status sofo_set_method(sofo_controller *controller, int32_t method)
{
    SOFO_ENTER(controller, SOFO_IDLE);
    sofo_stages *const stages = sofo_stages_of(controller);
    switch (method) {
    case SOFO_METHOD_STOCHASTIC:
        return choose(stages, &sofo_stochastic_type, NULL);
    case SOFO_METHOD_DETERMINISTIC:
        return choose(stages, &sofo_deterministic_type, NULL);
    case SOFO_METHOD_DENOISED:
        return choose_with_data(stages, &sofo_denoised_type, sofo_denoised_allocate);
    case SOFO_METHOD_PREDICTIVE:
        return choose_with_data(stages, &sofo_predictive_type, sofo_predictive_allocate);
    default:
        return SOFO_FAIL(&stages->problem.context, SOFO_ERROR_ARGUMENT,
                         "the method %ld is none of SOFO_METHOD_*", (long)method);
    }
}

sofo_status sofo_set_compliance(sofo_controller *controller, sofo_compliance_fn multiply,
                                void *user)
{
    SOFO_ENTER(controller, SOFO_IDLE);
    sofo_stages *const stages = sofo_stages_of(controller);
    if (multiply == NULL) {
        return choose(stages, &sofo_stochastic_type, NULL);
    }
    host_method host = {multiply, user};
    void *block = kept(stages, &host_type);
    if (block == NULL) {
        SOFO_TRY(sofo_allocate(&stages->problem.context, &host, sizeof host, NULL, 0, &block));
    }
    *(host_method *)block = host;
    return choose(stages, &host_type, block);
}
