#include "cost.h"

#include "refusal.h"
#include "tuning.h"
#include "vector.h"

static size_t count_missing(const sofo_controller *controller, const sofo_part *cost)
{
    return cost == &controller->input_cost ? controller->missing.n_x : controller->missing.n_y;
}

static void zero_missing(const sofo_controller *controller, const sofo_part *cost, double *gradient)
{
    if (count_missing(controller, cost) > 0) {
        const sofo_missing *const missing = &controller->missing;
        sofo_zero_flagged(cost->size, cost == &controller->input_cost ? missing->x : missing->y,
                          gradient);
    }
}

sofo_status sofo_cost_gradient(sofo_controller *controller, const sofo_part *cost, const double *at,
                               double *gradient)
{
    /* With no value to check, a callback that never ran could not be told from one that did. */
    if (count_missing(controller, cost) < cost->size) {
        SOFO_TRY(sofo_part_apply(controller, cost, at, gradient));
    }
    zero_missing(controller, cost, gradient);
    return SOFO_OK;
}

static sofo_status call_host(sofo_controller *controller, const sofo_part *part, const double *in,
                             double *out)
{
    static const sofo_role input_role = {"input gradient", SOFO_ERROR_INPUT_GRADIENT};
    static const sofo_role output_role = {"output gradient", SOFO_ERROR_OUTPUT_GRADIENT};
    sofo_fill_nan(part->size, out);
    const int32_t result =
        part->callback.gradient(part->user, controller->step, part->size, in, out);
    /* The cost may be undefined at a stand-in, and one dead meter must not stop the others. */
    zero_missing(controller, part, out);
    return sofo_callback_output(controller,
                                part == &controller->input_cost ? &input_role : &output_role,
                                result, out, part->size);
}

static const sofo_part_type host_type = {.apply = call_host};

static void set_gradient(sofo_controller *controller, sofo_part *slot, sofo_gradient_fn gradient,
                         void *user)
{
    sofo_part_replace(controller, slot, gradient != NULL ? &host_type : &sofo_zero_type, NULL);
    slot->callback.gradient = gradient;
    slot->user = user;
    sofo_tuning_outdate(controller);
}

sofo_status sofo_set_input_gradient(sofo_controller *controller, sofo_gradient_fn gradient,
                                    void *user)
{
    SOFO_ENTER(controller, SOFO_MEASURING);
    set_gradient(controller, &controller->input_cost, gradient, user);
    return SOFO_OK;
}

sofo_status sofo_set_output_gradient(sofo_controller *controller, sofo_gradient_fn gradient,
                                     void *user)
{
    SOFO_ENTER(controller, SOFO_MEASURING);
    set_gradient(controller, &controller->output_cost, gradient, user);
    return SOFO_OK;
}
