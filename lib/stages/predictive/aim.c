/*
 * point = u - alpha ( M (grad g_x + prices + C' grad g_y) + v diag(H) u + eta u ), with the
 * gradients taken where the agents and the outputs will be on average. alpha is one over the
 * curvature, so a separable quadratic cost is minimized in one step.
 */
#include "aim.h"

#include "base/refusal.h"
#include "parts/costs/cost.h"
#include "parts/sensitivities/sensitivity.h"
#include "parts/sets/projection.h"
#include "stages/predictive/constants.h"

/* Adds C' grad g_y to the gradient, except for the outputs that become goals. */
static sofo_status add_output_cost(const sofo_aim *aim, sofo_problem *problem,
                                   const sofo_outlook *outlook, sofo_program *program)
{
    sofo_context *const context = &problem->context;
    const sofo_observers *const meters = outlook->meters;
    const double *const gain = meters->gain;
    const size_t m = context->n_outputs;
    for (size_t i = 0; i < context->n_inputs; ++i) {
        aim->inputs[i] -= outlook->agents->x[i];
    }
    SOFO_TRY(sofo_multiply_all(problem, SOFO_PLAIN, aim->inputs, aim->outputs));
    for (size_t j = 0; j < m; ++j) {
        aim->outputs[j] = meters->y[j] + gain[j] * aim->outputs[j];
    }
    SOFO_TRY(sofo_check_overflow(context, "the prediction of output", m, aim->outputs));
    SOFO_TRY(sofo_cost_gradient(context, &problem->output_cost, aim->outputs, meters->unknown,
                                meters->n_unknown, aim->output_gradient));
    SOFO_TRY(sofo_check_overflow(context, "the gradient of output", m, aim->output_gradient));
    for (size_t j = 0; outlook->scales->exact_goals && j < m; ++j) {
        const double curvature = outlook->view->tuning->of_outputs[j];
        if (curvature > SOFO_TINY && !(meters->n_unknown > 0 && meters->unknown[j])) {
            program->goals[program->n_goals++] =
                (sofo_goal){(uint32_t)j, aim->outputs[j] / gain[j], aim->output_gradient[j],
                            gain[j] * curvature};
            aim->output_gradient[j] = 0.0;
        }
    }
    SOFO_TRY(sofo_part_apply(context, &problem->sensitivity, aim->output_gradient, aim->inputs));
    sofo_add(context, context->n_inputs, aim->inputs, aim->gradient);
    return SOFO_OK;
}

static sofo_status find_gradient_in_x(const sofo_aim *aim, sofo_problem *problem,
                                      const sofo_outlook *outlook, sofo_program *program)
{
    sofo_context *const context = &problem->context;
    const sofo_view *const view = outlook->view;
    const sofo_actuators *const agents = outlook->agents;
    const size_t n = context->n_inputs;
    for (size_t i = 0; i < n; ++i) {
        aim->inputs[i] = agents->share[i] * view->iterate[i] - agents->shortfall[i];
    }
    SOFO_TRY(sofo_check_overflow(context, "the prediction of input", n, aim->inputs));
    SOFO_TRY(
        sofo_cost_gradient(context, &problem->input_cost, aim->inputs, NULL, 0, aim->gradient));
    if (problem->prices != NULL) {
        sofo_add(context, n, problem->prices->values, aim->gradient);
    }
    program->n_goals = 0;
    if (problem->output_cost.type == &sofo_zero_type || context->n_outputs == 0) {
        return SOFO_OK;
    }
    return add_output_cost(aim, problem, outlook, program);
}

/* Turns the gradient in x into the expected one in u, and writes the costs' curvature in u. */
SOFO_KERNEL(expect,
            (const sofo_context *context, const sofo_outlook *outlook, double eta, double *gradient,
             double *curvature),
            (context, outlook, eta, gradient, curvature))
{
    const size_t n = context->n_inputs;
    const double *const u = outlook->view->iterate;
    const double *const mean = outlook->agents->share;
    const double *const scatter = outlook->agents->variance;
    const double *const own = outlook->view->tuning->of_inputs;
    const double *const diagonal = outlook->view->tuning->diagonal;
    const double *const coupling = outlook->scales->coupling;
    const double gain = outlook->meters->largest_gain;
#pragma omp simd
    for (size_t i = 0; i < n; ++i) {
        const double of_spread = scatter[i] * diagonal[i] + eta;
        gradient[i] = mean[i] * gradient[i] + of_spread * u[i];
        curvature[i] = mean[i] * mean[i] * (own[i] + gain * coupling[i]) + of_spread;
    }
}

/* Gives agents with little or no curvature a long step, measured by their set. */
static void set_strides(const sofo_aim *aim, const sofo_problem *problem,
                        const sofo_program *program, double *curvature)
{
    const size_t n = problem->context.n_inputs;
    double *const span = aim->inputs;
    double *const slope = program->point;
    double dearest = 0.0;
    for (size_t i = 0; i < n; ++i) {
        span[i] = program->span[i];
        slope[i] = fabs(aim->gradient[i]);
        dearest = sofo_max(dearest, (slope[i] + curvature[i] * span[i]) * span[i]);
    }
    sofo_metric_fit(problem, span);
    sofo_metric_fit(problem, slope);
    const double least = dearest > 0.0 ? AFTERTHOUGHT * dearest : 1.0;
    for (size_t i = 0; i < n; ++i) {
        const double steepness = sofo_max(slope[i], least / span[i]);
        curvature[i] = sofo_max(curvature[i], steepness / (STRIDE * span[i]));
    }
}

/* Writes the alphas, the diameter and the worth. */
SOFO_KERNEL(size_up,
            (const sofo_context *context, const sofo_aim *aim, const double *curvature,
             sofo_program *program),
            (context, aim, curvature, program))
{
    const size_t n = context->n_inputs;
    const double *const span = program->span;
    double *const alphas = program->alphas;
    double *const stiffness = aim->inputs;
#pragma omp simd
    for (size_t i = 0; i < n; ++i) {
        const double own = sofo_max(curvature[i], SOFO_TINY);
        stiffness[i] = own * span[i];
        alphas[i] = 1.0 / own;
    }
    const double square = sofo_dot(n, stiffness, span);
    program->diameter = sqrt(square);
    program->worth = square + sofo_dot_entries(n, SOFO_ABSOLUTE, aim->gradient, span);
}

static sofo_status find_steps(const sofo_aim *aim, sofo_problem *problem, const sofo_scales *scales,
                              double *curvature, sofo_program *program)
{
    const sofo_context *const context = &problem->context;
    const bool strides = scales->alpha == 0.0 && (scales->any_flat || problem->prices != NULL);
    if (scales->alpha > 0.0) {
        sofo_fill(context->n_inputs, 1.0 / scales->alpha, curvature);
    } else {
        sofo_metric_fit(problem, curvature);
    }
    if (strides) {
        set_strides(aim, problem, program, curvature);
    }
    SOFO_TRY(sofo_check_overflow(context, "the curvature of input", context->n_inputs, curvature));
    size_up(context, aim, curvature, program);
    if (strides) {
        return sofo_scales_measure_rows(problem, program->alphas, program->norms);
    }
    sofo_copy(context->n_outputs, scales->norms, program->norms);
    return SOFO_OK;
}

sofo_status sofo_aim_take(const sofo_aim *aim, sofo_problem *problem, const sofo_outlook *outlook,
                          const double *bend, const uint8_t *waits, sofo_program *program)
{
    const sofo_context *const context = &problem->context;
    const size_t n = context->n_inputs;
    SOFO_TRY(find_gradient_in_x(aim, problem, outlook, program));
    expect(context, outlook, problem->eta, aim->gradient, program->alphas);
    SOFO_TRY(sofo_check_overflow(context, "the gradient of input", n, aim->gradient));
    for (size_t i = 0; waits != NULL && i < n; ++i) {
        aim->gradient[i] *= waits[i] ? AFTERTHOUGHT : 1.0;
        program->alphas[i] *= waits[i] ? AFTERTHOUGHT : 1.0;
    }
    SOFO_TRY(find_steps(aim, problem, outlook->scales, program->alphas, program));
    for (const sofo_goal *goal = program->goals; goal < program->goals + program->n_goals; ++goal) {
        const double reach = program->norms[goal->output] * program->diameter;
        program->worth += reach * (fabs(goal->gradient) + goal->curvature * reach);
    }
    program->worth = sofo_min(program->worth, 1.0 / (SOFO_TINY * SOFO_TINY));

    if (bend != NULL) {
        /* A margin that makes P stiff must leave Q free. */
        for (size_t i = 0; i < n; ++i) {
            aim->inputs[i] = 1.0 / program->alphas[i] + bend[i];
        }
        sofo_metric_fit(problem, aim->inputs);
        for (size_t i = 0; i < n; ++i) {
            program->alphas[i] = 1.0 / aim->inputs[i];
        }
    }
    for (size_t i = 0; i < n; ++i) {
        program->point[i] = outlook->view->iterate[i] - program->alphas[i] * aim->gradient[i];
    }
    return SOFO_OK;
}
