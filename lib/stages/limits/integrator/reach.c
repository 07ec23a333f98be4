/*
 * Projecting a point far down the gradient of the squared violations gives the agents' best answer
 * to them. If even that cannot remove them, no setpoint can (Farkas's lemma). A multiplier stops
 * only once that answer would hardly help its output, so that the agents first do what they can.
 */
#include "reach.h"

#include "base/refusal.h"
#include "parts/sensitivities/sensitivity.h"
#include "parts/sets/projection.h"
#include "stages/dormancy.h"
#include "stages/steps/tuning.h"

/* How far the probe goes, in steps. */
#define HORIZON 1e5
/* A multiplier stops when less than this share of its violation can be removed, ... */
#define STOP_BELOW 0.05
/* ... and goes on when more than this can. */
#define RESUME_ABOVE 0.2

/* How input i answers a move of its setpoint, as far as the method knows. */
static double response(const sofo_view *view, size_t i, double move)
{
    if (view->missing.x[i]) {
        return 0.0;
    }
    if (view->ignores_ratios) {
        return 1.0;
    }
    /* An input that refuses one way has yet to be tried the other way. */
    const bool turns = move * view->iterate[i] < 0.0;
    return view->moments.mean[i] + (turns ? sofo_dormancy(view, i) : 0.0);
}

/* Writes how far each window's mean lies beyond the tightened limits; says whether any does. */
static bool find_violations(const sofo_integrator *limits, const sofo_context *context,
                            const sofo_view *view, double *violations)
{
    bool any = false;
    for (size_t j = 0; j < context->n_outputs; ++j) {
        const double mean = limits->next.average[j];
        const double margin = limits->next.margin[j];
        const double beyond =
            mean - sofo_clamp(mean, limits->lower[j] + margin, limits->upper[j] - margin);
        violations[j] = view->missing.y[j] ? 0.0 : beyond;
        any |= violations[j] != 0.0;
    }
    return any;
}

/* Writes how the outputs would change with the best answer. */
static sofo_status find_best_answer(const sofo_integrator *limits, sofo_problem *problem,
                                    const sofo_view *view, const double *violations,
                                    double *changes)
{
    sofo_context *const context = &problem->context;
    const double *const u = view->iterate;
    const sofo_tuning *const tuning = view->tuning;
    const size_t n = context->n_inputs;
    double *const far = limits->inputs[0];
    double *const best = limits->inputs[1];
    for (size_t j = 0; j < context->n_outputs; ++j) {
        changes[j] = limits->gain[j] * sofo_clamp(violations[j], -SOFO_HUGE, SOFO_HUGE);
    }
    SOFO_TRY(sofo_part_apply(context, &problem->sensitivity, changes, far));
    for (size_t i = 0; i < n; ++i) {
        far[i] = u[i] - HORIZON * tuning->alphas[i] * response(view, i, -far[i]) * far[i];
    }
    SOFO_TRY(sofo_check_overflow(context, "the limits' pull on input", n, far));
    SOFO_TRY(sofo_project(problem, far, best));
    for (size_t i = 0; i < n; ++i) {
        best[i] = response(view, i, best[i] - u[i]) * (best[i] - u[i]);
    }
    return sofo_multiply(problem, SOFO_FORWARD, SOFO_PLAIN, best, changes);
}

static void give_strikes(const sofo_integrator *limits, const sofo_context *context,
                         const sofo_view *view, const double *violations, const double *changes)
{
    double need = 0.0;
    double reach = 0.0;
    double swing = 0.0;
    for (size_t j = 0; j < context->n_outputs; ++j) {
        if (violations[j] != 0.0) {
            need += limits->gain[j] * violations[j] * violations[j];
            reach -= limits->gain[j] * violations[j] * changes[j];
            swing += limits->gain[j] * changes[j] * changes[j];
        }
    }
    /* Limits that contradict each other gain from only a small part of the answer. */
    const double useful = swing > 0.0 ? sofo_clamp(reach / swing, 0.0, 1.0) : 1.0;
    for (size_t j = 0; j < context->n_outputs; ++j) {
        if (view->missing.y[j]) {
            continue;
        }
        const double strikes = limits->now.strikes[j];
        const double help = fabs(changes[j]) * (reach < need || strikes > 0.0 ? useful : 1.0);
        const bool stuck = help < fabs(violations[j]) * (strikes > 0.0 ? RESUME_ABOVE : STOP_BELOW);
        limits->next.strikes[j] = stuck ? sofo_min(strikes + 1.0, SOFO_STRIKES_TO_REPORT) : 0.0;
    }
}

sofo_status sofo_reach_judge(const sofo_integrator *limits, sofo_problem *problem,
                             const sofo_view *view)
{
    sofo_context *const context = &problem->context;
    double *const violations = limits->outputs[0];
    double *const changes = limits->outputs[1];
    if (find_violations(limits, context, view, violations)) {
        SOFO_TRY(find_best_answer(limits, problem, view, violations, changes));
    } else {
        sofo_clear(context->n_outputs, changes);
    }
    give_strikes(limits, context, view, violations, changes);
    return SOFO_OK;
}
