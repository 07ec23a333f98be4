/* The step: u <- Proj_U( u - alpha * ( A'( C' grad g_y(y) + grad g_x(x) ) + eta * u ) ). */
#include "base/refusal.h"
#include "base/vector.h"
#include "handle.h"
#include "parts/costs/cost.h"
#include "parts/sets/projection.h"
#include "stages/caps.h"
#include "stages/delay.h"
#include "stages/dormancy.h"
#include "stages/learning/learning.h"
#include "stages/limits/bounds.h"
#include "stages/limits/multipliers.h"
#include "stages/methods/method.h"
#include "stages/predictive/levels/levels.h"
#include "stages/shaping.h"
#include "stages/steps/move.h"
#include "stages/steps/tuning.h"

/* Fills in all of the view but the readings. */
static void look(const sofo_controller *controller, sofo_view *view)
{
    const sofo_stages *const stages = &controller->stages;
    const sofo_delay *const delay = sofo_stage_data(stages, SOFO_SLOT_DELAY);
    const double *const u = controller->setpoint.now;
    view->setpoint = u;
    view->answered = delay != NULL ? sofo_delay_answered(delay, &stages->problem.context) : u;
    view->iterate = u;
    view->next = controller->setpoint.next;
    view->ratios = controller->ratios.latest;
    view->moments = sofo_ratios_moments(&controller->ratios);
    view->tuning = sofo_stage_data(stages, SOFO_SLOT_TUNING);
    view->deadband = controller->ratios.deadband;
    view->headroom = view->max_change = view->dither = NULL;
    view->delay = delay != NULL ? delay->steps : 0;
    view->on_the_way = delay != NULL ? delay->setpoints : NULL;
    view->filter = 0.0;
    view->pace = 1.0;
    view->predicts = sofo_method(stages)->plan != NULL;
    view->falls_back = sofo_stage_data(stages, SOFO_SLOT_FALLBACK) != NULL;
    view->ignores_ratios = sofo_method(stages)->ignores_ratios;
    sofo_shaping_show(stages, view);
    sofo_learning_show(stages, view);
}

/* gradient = C'( grad g_y(y) + multipliers ) */
static sofo_status pull_back_outputs(sofo_controller *controller, const sofo_view *view,
                                     const double *y)
{
    sofo_problem *const problem = &controller->stages.problem;
    sofo_context *const context = &problem->context;
    double *const force = controller->output_gradient;
    if (context->n_outputs == 0) {
        sofo_clear(context->n_inputs, controller->gradient);
        return SOFO_OK;
    }
    SOFO_TRY(sofo_cost_gradient(context, &problem->output_cost, y, view->missing.y,
                                view->missing.n_y, force));
    SOFO_TRY(sofo_multipliers_push(&controller->stages, view, force));
    SOFO_TRY(sofo_check_overflow(context, "the gradient of output", context->n_outputs, force));
    return sofo_part_apply(context, &problem->sensitivity, force, controller->gradient);
}

/* slope = A'( gradient + grad g_x(x) ) */
static sofo_status pull_back_inputs(sofo_controller *controller, const sofo_view *view,
                                    const double *x, double *slope)
{
    sofo_stages *const stages = &controller->stages;
    sofo_problem *const problem = &stages->problem;
    sofo_context *const context = &problem->context;
    SOFO_TRY(sofo_cost_gradient(context, &problem->input_cost, x, view->missing.x,
                                view->missing.n_x, slope));
    sofo_add(context, context->n_inputs, slope, controller->gradient);
    if (problem->prices != NULL) {
        sofo_add(context, context->n_inputs, problem->prices->values, controller->gradient);
    }
    return sofo_method(stages)->apply(sofo_stage_data(stages, SOFO_SLOT_METHOD), problem, view,
                                      controller->gradient, slope);
}

/* next = Proj_U( u - alpha * ( slope + eta * u ) ) */
static sofo_status descend(sofo_controller *controller, const sofo_view *view, const double *x)
{
    sofo_stages *const stages = &controller->stages;
    double *const next = controller->setpoint.next;
    double *const slope = next;
    SOFO_TRY(pull_back_inputs(controller, view, x, slope));
    SOFO_TRY(sofo_multipliers_narrow(stages, view, slope));

    const sofo_step_size size = controller->step_size;
    const double *const alphas =
        size.automatic ? sofo_tuning_step_sizes(stages, view->moments) : NULL;
    sofo_dormant_wake(&stages->problem.context, view, size.alpha, alphas, controller->gradient,
                      slope);
    double *const point = controller->gradient;
    SOFO_TRY(sofo_move(&stages->problem, view, size.alpha, alphas, slope, point));
    return sofo_project(&stages->problem, point, next);
}

static sofo_status find_next(sofo_controller *controller, const sofo_view *view)
{
    sofo_stages *const stages = &controller->stages;
    const sofo_method_type *const method = sofo_method(stages);
    void *const data = sofo_stage_data(stages, SOFO_SLOT_METHOD);
    if (method->plan != NULL) {
        return method->plan(data, stages, view, controller->setpoint.next);
    }
    const double *x = view->x;
    const double *y = view->y;
    if (method->relocate != NULL) {
        SOFO_TRY(method->relocate(data, &stages->problem, view, &x, &y));
    }
    SOFO_TRY(pull_back_outputs(controller, view, y));
    return descend(controller, view, x);
}

static sofo_status step_central(sofo_controller *controller, const double *x_read,
                                const double *y_read)
{
    sofo_stages *const stages = &controller->stages;
    const sofo_context *const context = &stages->problem.context;
    sofo_view view;
    look(controller, &view);
    SOFO_TRY(sofo_readings_take(&controller->readings, context, x_read, y_read, &view));
    SOFO_TRY(sofo_step_size_refresh(stages));
    sofo_caps_apply(stages, &view);
    sofo_ratios_recover(&controller->ratios, context, &view);
    SOFO_TRY(find_next(controller, &view));
    SOFO_TRY(sofo_learning_restrain(stages, &view, controller->setpoint.next));
    SOFO_TRY(sofo_shaping_apply(stages, &view, controller->setpoint.next));

    sofo_stages_commit(stages, &view, true);
    return SOFO_OK;
}

static sofo_status step_coordinator(sofo_controller *controller, const double *u, const double *y,
                                    double *signal)
{
    sofo_stages *const stages = &controller->stages;
    const sofo_context *const context = &stages->problem.context;
    const size_t n = context->n_inputs;
    sofo_view view;
    look(controller, &view);
    view.iterate = u;
    SOFO_TRY(sofo_readings_take(&controller->readings, context, NULL, y, &view));
    SOFO_TRY(sofo_step_size_refresh(stages));
    SOFO_TRY(pull_back_outputs(controller, &view, view.y));
    SOFO_TRY(sofo_check_overflow(context, "the signal to input", n, controller->gradient));

    sofo_copy(n, u, controller->setpoint.now);
    view.next = controller->setpoint.now;
    sofo_stages_commit(stages, &view, false);
    sofo_copy(n, controller->gradient, signal);
    return SOFO_OK;
}

static sofo_status step_local(sofo_controller *controller, const double *x, const double *signal)
{
    const sofo_context *const context = sofo_context_of(controller);
    sofo_view view;
    look(controller, &view);
    SOFO_TRY(sofo_readings_take_local(&controller->readings, context, x, signal,
                                      controller->gradient, &view));
    sofo_caps_apply(&controller->stages, &view);
    sofo_ratios_recover(&controller->ratios, context, &view);
    SOFO_TRY(descend(controller, &view, view.x));
    SOFO_TRY(sofo_shaping_apply(&controller->stages, &view, controller->setpoint.next));

    sofo_stages_commit(&controller->stages, &view, true);
    return SOFO_OK;
}

/* Refuses the settings that do not go together. */
static sofo_status check_company(const sofo_stages *stages)
{
    const sofo_context *const context = &stages->problem.context;
    const bool has_pairs = sofo_stage_data(stages, SOFO_SLOT_MAGNITUDES) != NULL;
    if ((has_pairs || sofo_levels_of(stages) != NULL) && sofo_method(stages)->plan == NULL) {
        return SOFO_FAIL(context, SOFO_ERROR_CONFLICT, "%s need the predictive method",
                         has_pairs ? "magnitude limits" : "levels");
    }
    if (sofo_stage_data(stages, SOFO_SLOT_FALLBACK) != NULL && sofo_method(stages)->plan == NULL) {
        return SOFO_FAIL(context, SOFO_ERROR_CONFLICT, "a fallback needs the predictive method");
    }
    if (stages->problem.learner.self != NULL &&
        sofo_stage_data(stages, SOFO_SLOT_OUTPUT_DELAYS) != NULL) {
        return SOFO_FAIL(context, SOFO_ERROR_CONFLICT,
                         "learning needs x and y of the same step, but output delays are set");
    }
    return SOFO_OK;
}

static sofo_status check_ready(const sofo_controller *controller)
{
    const sofo_stages *const stages = &controller->stages;
    const sofo_problem *const problem = &stages->problem;
    const sofo_context *const context = &problem->context;
    SOFO_TRY(sofo_step_size_check(&controller->step_size, context));
    if (problem->sensitivity.type == &sofo_zero_type && context->n_outputs > 0 &&
        (problem->output_cost.type != &sofo_zero_type || sofo_bounds_of(stages) != NULL ||
         sofo_stage_data(stages, SOFO_SLOT_MAGNITUDES) != NULL)) {
        return SOFO_FAIL(context, SOFO_ERROR_NOT_CONFIGURED,
                         "an output cost or a limit is set, but no sensitivity");
    }
    return check_company(stages);
}

static sofo_status leave(sofo_controller *controller, sofo_status status)
{
    sofo_context_of(controller)->phase = SOFO_IDLE;
    sofo_problem_of(controller)->window = NULL;
    return status;
}

static sofo_status measure_and_step(sofo_controller *controller)
{
    sofo_context *const context = sofo_context_of(controller);
    context->phase = SOFO_MEASURING;
    SOFO_TRY(sofo_readings_measure(&controller->readings, context, controller->setpoint.now));
    context->phase = SOFO_STEPPING;
    SOFO_TRY(check_ready(controller)); /* The callback may have changed the settings. */
    return step_central(controller, controller->readings.x, controller->readings.y);
}

sofo_status sofo_step(sofo_controller *controller)
{
    SOFO_ENTER(controller, SOFO_IDLE);
    sofo_context *const context = sofo_context_of(controller);
    if (controller->readings.measure == NULL) {
        return SOFO_FAIL(context, SOFO_ERROR_NOT_CONFIGURED, "no measurement callback is set");
    }
    SOFO_TRY(check_ready(controller));
    return leave(controller, measure_and_step(controller));
}

sofo_status sofo_step_measured(sofo_controller *controller, const double *x, const double *y)
{
    SOFO_ENTER(controller, SOFO_IDLE);
    SOFO_REQUIRE(controller, x);
    sofo_context *const context = sofo_context_of(controller);
    if (context->n_outputs > 0) {
        SOFO_REQUIRE(controller, y);
    }
    SOFO_TRY(check_ready(controller));
    context->phase = SOFO_STEPPING;
    return leave(controller, step_central(controller, x, y));
}

sofo_status sofo_step_coordinator(sofo_controller *controller, const double *u, const double *y,
                                  double *signal)
{
    SOFO_ENTER(controller, SOFO_IDLE);
    SOFO_REQUIRE(controller, y);
    SOFO_REQUIRE(controller, signal);
    sofo_stages *const stages = sofo_stages_of(controller);
    sofo_context *const context = sofo_context_of(controller);
    if (sofo_bounds_of(stages) != NULL) {
        SOFO_REQUIRE(controller, u);
    }
    SOFO_TRY(sofo_check_finite(context, "u", context->n_inputs, u));
    if (stages->problem.learner.self != NULL || sofo_method(stages)->central) {
        return SOFO_FAIL(context, SOFO_ERROR_CONFLICT, "a coordinator does not read x, which %s",
                         sofo_method(stages)->plan != NULL
                             ? "the predictive method needs"
                             : "learning and the denoised gradient need");
    }
    SOFO_TRY(check_ready(controller));
    context->phase = SOFO_STEPPING;
    return leave(controller, step_coordinator(controller, u, y, signal));
}

sofo_status sofo_step_local(sofo_controller *controller, const double *x, const double *signal)
{
    SOFO_ENTER(controller, SOFO_IDLE);
    SOFO_REQUIRE(controller, x);
    SOFO_REQUIRE(controller, signal);
    sofo_stages *const stages = sofo_stages_of(controller);
    sofo_context *const context = sofo_context_of(controller);
    if (context->n_outputs > 0) {
        return SOFO_FAIL(context, SOFO_ERROR_CONFLICT,
                         "a local controller has no outputs, but this one has %zu",
                         context->n_outputs);
    }
    if (controller->step_size.automatic || sofo_method(stages)->central) {
        return SOFO_FAIL(
            context, SOFO_ERROR_CONFLICT, "a local controller has no sensitivity, which %s",
            sofo_method(stages)->plan != NULL ? "the predictive method needs"
                                              : "automatic steps and the denoised gradient need");
    }
    SOFO_TRY(check_ready(controller));
    context->phase = SOFO_STEPPING;
    return leave(controller, step_local(controller, x, signal));
}
