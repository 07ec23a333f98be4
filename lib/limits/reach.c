/*
 * Projecting a point far down the gradient of the squared violations gives the agents' best answer
 * to them. If even that cannot remove them, no setpoint can (Farkas's lemma). A multiplier stops
 * only once that answer would hardly help its output, so that the agents first do what they can.
 */
#include "reach.h"

#include "output_limits.h"
#include "parts/sensitivity.h"
#include "refusal.h"
#include "tuning.h"

/* How far the probe goes, in steps. */
#define HORIZON 1e5
/* A multiplier stops when less than this share of its violation can be removed, ... */
#define STOP_BELOW 0.05
/* ... and goes on when more than this can. */
#define RESUME_ABOVE 0.2

/* How input i answers its setpoint, as far as the method knows. */
static double response(const sofo_controller *controller, size_t i)
{
    if (controller->missing.x[i]) {
        return 0.0;
    }
    return controller->compliance.type->ignores_ratios ? 1.0 : controller->ratios.mean[i];
}

/* Writes how far each window's mean lies beyond the tightened limits; says whether any does. */
static bool find_violations(const sofo_controller *controller, double *violations)
{
    const sofo_limits *const limits = controller->limits;
    bool any = false;
    for (size_t j = 0; j < controller->n_outputs; ++j) {
        const double mean = limits->next.average[j];
        const double margin = limits->next.margin[j];
        const double beyond =
            mean - sofo_clamp(mean, limits->lower[j] + margin, limits->upper[j] - margin);
        violations[j] = controller->missing.y[j] ? 0.0 : beyond;
        any |= violations[j] != 0.0;
    }
    return any;
}

/* Writes how the outputs would change with the best answer. */
static sofo_status find_best_answer(sofo_controller *controller, const double *u,
                                    const double *violations, double *changes)
{
    const sofo_tuning *const tuning = controller->tuning;
    const size_t n = controller->n_inputs;
    double *const far = tuning->spare_inputs;
    double *const best = tuning->more_inputs;
    for (size_t j = 0; j < controller->n_outputs; ++j) {
        changes[j] = controller->limits->gain[j] * sofo_clamp(violations[j], -SOFO_HUGE, SOFO_HUGE);
    }
    SOFO_TRY(sofo_part_apply(controller, &controller->sensitivity, changes, far));
    for (size_t i = 0; i < n; ++i) {
        far[i] = u[i] - HORIZON * tuning->alphas[i] * response(controller, i) * far[i];
    }
    SOFO_TRY(sofo_check_overflow(controller, "the limits' pull on input", n, far));
    SOFO_TRY(sofo_part_apply(controller, &controller->projection, far, best));
    for (size_t i = 0; i < n; ++i) {
        best[i] = response(controller, i) * (best[i] - u[i]);
    }
    return sofo_multiply(controller, SOFO_FORWARD, SOFO_PLAIN, best, changes);
}

static void give_strikes(const sofo_controller *controller, const double *violations,
                         const double *changes)
{
    const sofo_limits *const limits = controller->limits;
    double need = 0.0;
    double reach = 0.0;
    double swing = 0.0;
    for (size_t j = 0; j < controller->n_outputs; ++j) {
        if (violations[j] != 0.0) {
            need += limits->gain[j] * violations[j] * violations[j];
            reach -= limits->gain[j] * violations[j] * changes[j];
            swing += limits->gain[j] * changes[j] * changes[j];
        }
    }
    /* Limits that contradict each other gain from only a small part of the answer. */
    const double useful = swing > 0.0 ? sofo_clamp(reach / swing, 0.0, 1.0) : 1.0;
    for (size_t j = 0; j < controller->n_outputs; ++j) {
        if (controller->missing.y[j]) {
            continue;
        }
        const double strikes = limits->now.strikes[j];
        const double help = fabs(changes[j]) * (reach < need || strikes > 0.0 ? useful : 1.0);
        const bool stuck = help < fabs(violations[j]) * (strikes > 0.0 ? RESUME_ABOVE : STOP_BELOW);
        limits->next.strikes[j] = stuck ? sofo_min(strikes + 1.0, SOFO_STRIKES_TO_REPORT) : 0.0;
    }
}

sofo_status sofo_reach_judge(sofo_controller *controller, const double *u)
{
    double *const violations = controller->tuning->spare_outputs;
    double *const changes = controller->tuning->more_outputs;
    if (find_violations(controller, violations)) {
        SOFO_TRY(find_best_answer(controller, u, violations, changes));
    } else {
        sofo_clear(controller->n_outputs, changes);
    }
    give_strikes(controller, violations, changes);
    return SOFO_OK;
}
