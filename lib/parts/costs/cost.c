#include "cost.h"

#include "base/refusal.h"
#include "base/vector.h"
#include "parts/problem.h"

sofo_status sofo_cost_gradient(sofo_context *context, const sofo_part *cost, const double *at,
                               const uint8_t *missing, size_t n_missing, double *gradient)
{
    /* With no value to check, a callback that never ran could not be told from one that did. */
    if (n_missing < cost->size) {
        SOFO_TRY(sofo_part_apply(context, cost, at, gradient));
    }
    /* The cost may be undefined at a stand-in, and one dead meter must not stop the others. */
    if (n_missing > 0) {
        sofo_zero_flagged(cost->size, missing, gradient);
    }
    return cost->role != NULL ? sofo_callback_output(context, cost->role, 0, gradient, cost->size)
                              : SOFO_OK;
}

static sofo_status call_host(sofo_context *context, const sofo_part *part, const double *in,
                             double *out)
{
    sofo_fill_nan(part->size, out);
    const int32_t result = part->callback.gradient(part->user, context->step, part->size, in, out);
    return sofo_callback_result(context, part->role, result);
}

static const sofo_part_type host_type = {.apply = call_host};

static void set_gradient(sofo_problem *problem, sofo_part *slot, const sofo_role *role,
                         sofo_gradient_fn gradient, void *user)
{
    sofo_part_replace(&problem->context, slot, gradient != NULL ? &host_type : &sofo_zero_type,
                      NULL);
    slot->callback.gradient = gradient;
    slot->user = user;
    slot->role = gradient != NULL ? role : NULL;
    problem->outdated = true;
}

sofo_status sofo_set_input_gradient(sofo_controller *controller, sofo_gradient_fn gradient,
                                    void *user)
{
    static const sofo_role role = {"input gradient", SOFO_ERROR_INPUT_GRADIENT};
    SOFO_ENTER(controller, SOFO_MEASURING);
    sofo_problem *const problem = sofo_problem_of(controller);
    set_gradient(problem, &problem->input_cost, &role, gradient, user);
    return SOFO_OK;
}

sofo_status sofo_set_output_gradient(sofo_controller *controller, sofo_gradient_fn gradient,
                                     void *user)
{
    static const sofo_role role = {"output gradient", SOFO_ERROR_OUTPUT_GRADIENT};
    SOFO_ENTER(controller, SOFO_MEASURING);
    sofo_problem *const problem = sofo_problem_of(controller);
    set_gradient(problem, &problem->output_cost, &role, gradient, user);
    return SOFO_OK;
}
