/* The step: u <- Proj_U( u - alpha * ( A'( C' grad g_y(y) + grad g_x(x) ) + eta * u ) ). */
#include "delay.h"
#include "learning.h"
#include "limits/multipliers.h"
#include "monitor.h"
#include "move.h"
#include "parts/cost.h"
#include "parts/method.h"
#include "ratios.h"
#include "readings.h"
#include "refusal.h"
#include "shaping.h"
#include "step_size.h"
#include "tuning.h"
#include "vector.h"

/* gradient = C'( grad g_y(y) + multipliers ) */
static sofo_status pull_back_outputs(sofo_controller *controller, const double *u, const double *y)
{
    double *const force = controller->output_gradient;
    if (controller->n_outputs == 0) {
        sofo_clear(controller->n_inputs, controller->gradient);
        return SOFO_OK;
    }
    SOFO_TRY(sofo_cost_gradient(controller, &controller->output_cost, y, force));
    SOFO_TRY(sofo_limits_push(controller, u, force));
    SOFO_TRY(
        sofo_check_overflow(controller, "the gradient of output", controller->n_outputs, force));
    return sofo_part_apply(controller, &controller->sensitivity, force, controller->gradient);
}

/* next = Proj_U( u - alpha * ( A'( gradient + grad g_x(x) ) + eta * u ) ) */
static sofo_status descend(sofo_controller *controller, const double *x)
{
    double *const gradient = controller->gradient;
    double *const next = controller->next;
    SOFO_TRY(sofo_cost_gradient(controller, &controller->input_cost, x, next));
    sofo_add(controller, controller->n_inputs, next, gradient);
    SOFO_TRY(sofo_part_apply(controller, &controller->compliance, gradient, next));
    SOFO_TRY(sofo_limits_narrow_spread(controller, next));

    double *const point = gradient;
    SOFO_TRY(sofo_move(controller, sofo_shaping_iterate(controller), next, point));
    SOFO_TRY(sofo_part_apply(controller, &controller->projection, point, next));
    return sofo_shaping_apply(controller, next);
}

static void commit_inputs(sofo_controller *controller)
{
    sofo_ratios_commit(controller);
    sofo_delay_commit(controller);
    sofo_shaping_commit(controller);
    sofo_swap(&controller->setpoint, &controller->next);
    sofo_settling_commit(controller);
}

static void commit_outputs(sofo_controller *controller)
{
    sofo_limits_commit(controller);
    sofo_learning_commit(controller);
    sofo_readings_commit(controller);
    controller->step += 1;
    controller->error[0] = '\0';
}

static sofo_status step_central(sofo_controller *controller, const double *x_read,
                                const double *y_read)
{
    SOFO_TRY(sofo_readings_take(controller, x_read, y_read));
    SOFO_TRY(sofo_tuning_refresh(controller));
    sofo_ratios_recover(controller);

    const double *x = controller->x;
    const double *y = controller->y;
    if (controller->compliance.type->relocate != NULL) {
        SOFO_TRY(controller->compliance.type->relocate(controller, &x, &y));
    }
    SOFO_TRY(pull_back_outputs(controller, sofo_shaping_iterate(controller), y));
    SOFO_TRY(descend(controller, x));

    commit_inputs(controller);
    commit_outputs(controller);
    return SOFO_OK;
}

static sofo_status step_coordinator(sofo_controller *controller, const double *u, const double *y,
                                    double *signal)
{
    const size_t n = controller->n_inputs;
    SOFO_TRY(sofo_readings_take(controller, NULL, y));
    SOFO_TRY(sofo_tuning_refresh(controller));
    SOFO_TRY(pull_back_outputs(controller, u, controller->y));
    SOFO_TRY(sofo_check_overflow(controller, "the signal to input", n, controller->gradient));

    sofo_copy(n, u, controller->setpoint);
    sofo_settling_commit(controller);
    commit_outputs(controller);
    sofo_copy(n, controller->gradient, signal);
    return SOFO_OK;
}

static sofo_status step_local(sofo_controller *controller, const double *x, const double *signal)
{
    SOFO_TRY(sofo_readings_take_local(controller, x, signal, controller->gradient));
    sofo_ratios_recover(controller);
    SOFO_TRY(descend(controller, controller->x));

    commit_inputs(controller);
    commit_outputs(controller);
    return SOFO_OK;
}

static sofo_status check_ready(const sofo_controller *controller)
{
    SOFO_TRY(sofo_step_size_check(controller));
    if (controller->sensitivity.type == &sofo_zero_type && controller->n_outputs > 0 &&
        (controller->output_cost.type != &sofo_zero_type || controller->limits != NULL)) {
        return SOFO_FAIL(controller, SOFO_ERROR_NOT_CONFIGURED,
                         "an output cost or a limit is set, but no sensitivity");
    }
    return SOFO_OK;
}

static sofo_status leave(sofo_controller *controller, sofo_status status)
{
    controller->phase = SOFO_IDLE;
    return status;
}

static sofo_status measure_and_step(sofo_controller *controller)
{
    controller->phase = SOFO_MEASURING;
    SOFO_TRY(sofo_readings_measure(controller));
    controller->phase = SOFO_STEPPING;
    SOFO_TRY(check_ready(controller)); /* The callback may have changed the settings. */
    return step_central(controller, controller->x, controller->y);
}

sofo_status sofo_step(sofo_controller *controller)
{
    SOFO_ENTER(controller, SOFO_IDLE);
    if (controller->measure == NULL) {
        return SOFO_FAIL(controller, SOFO_ERROR_NOT_CONFIGURED, "no measurement callback is set");
    }
    SOFO_TRY(check_ready(controller));
    return leave(controller, measure_and_step(controller));
}

sofo_status sofo_step_measured(sofo_controller *controller, const double *x, const double *y)
{
    SOFO_ENTER(controller, SOFO_IDLE);
    SOFO_REQUIRE(controller, x);
    if (controller->n_outputs > 0) {
        SOFO_REQUIRE(controller, y);
    }
    SOFO_TRY(check_ready(controller));
    controller->phase = SOFO_STEPPING;
    return leave(controller, step_central(controller, x, y));
}

sofo_status sofo_step_coordinator(sofo_controller *controller, const double *u, const double *y,
                                  double *signal)
{
    SOFO_ENTER(controller, SOFO_IDLE);
    SOFO_REQUIRE(controller, y);
    SOFO_REQUIRE(controller, signal);
    if (controller->limits != NULL) {
        SOFO_REQUIRE(controller, u);
    }
    SOFO_TRY(sofo_check_finite(controller, "u", controller->n_inputs, u));
    if (controller->learning != NULL || sofo_is_denoised(controller)) {
        return SOFO_FAIL(controller, SOFO_ERROR_CONFLICT,
                         "a coordinator does not read x, which learning and the denoised "
                         "gradient need");
    }
    SOFO_TRY(check_ready(controller));
    controller->phase = SOFO_STEPPING;
    return leave(controller, step_coordinator(controller, u, y, signal));
}

sofo_status sofo_step_local(sofo_controller *controller, const double *x, const double *signal)
{
    SOFO_ENTER(controller, SOFO_IDLE);
    SOFO_REQUIRE(controller, x);
    SOFO_REQUIRE(controller, signal);
    if (controller->n_outputs > 0) {
        return SOFO_FAIL(controller, SOFO_ERROR_CONFLICT,
                         "a local controller has no outputs, but this one has %zu",
                         controller->n_outputs);
    }
    if (controller->automatic || sofo_is_denoised(controller)) {
        return SOFO_FAIL(controller, SOFO_ERROR_CONFLICT,
                         "a local controller has no sensitivity, which automatic steps and the "
                         "denoised gradient need");
    }
    SOFO_TRY(check_ready(controller));
    controller->phase = SOFO_STEPPING;
    return leave(controller, step_local(controller, x, signal));
}
