/*
 * The estimate's error in the effect of a move r has the variance r'Pr, over the noise's. A move is
 * shortened until r'(P - KNOWN I) r <= (FIRST + EARNED trace(I - P)) / (1 + lag)^2. The trace
 * counts the directions that have been learnt. The dither's own r'Pr starts at 2/3 for each input.
 */
#include "caution.h"

#include "base/refusal.h"
#include "parts/sets/projection.h"
#include "stages/learning/covariance.h"
#include "stages/steps/tuning.h"

/* Without a dither, moves of this size are all that there is to learn from at first. */
#define FIRST 0.1
#define EARNED 0.25
/* Along a direction that is as well known as after fifty changes of 1%, any move is allowed. */
#define KNOWN 0.02
/* In units. It keeps r'Pr finite, and so the pace above 0. */
#define LONGEST_MOVE 1e30

/* The integrator's multipliers slow down with the moves, or they would wind up meanwhile. */
void sofo_caution_show(const void *self, sofo_view *view)
{
    const sofo_learning *const learning = self;
    view->pace *= learning->pace > 0.0 ? learning->pace : 1.0;
}

/* The moves of all steps of the lag are made before the first of them is seen. */
static double allowance(const sofo_learning *learning, size_t n, const sofo_view *view)
{
    double learnt = 0.0;
    for (size_t i = 0; i < n; ++i) {
        learnt += 1.0 - learning->covariance[i * n + i];
    }
    const double steps = 1.0 + (view->tuning != NULL ? view->tuning->lag : (double)view->delay);
    return (FIRST + EARNED * learnt) / (steps * steps);
}

static double uncertainty(const sofo_learning *learning, const sofo_context *context,
                          const sofo_view *view, const double *next)
{
    double *const r = learning->regressor;
    for (size_t i = 0; i < context->n_inputs; ++i) {
        const double units = (next[i] - view->iterate[i]) * learning->inverse_units[i];
        /* An agent that does not answer is never learnt, and must not hold up the others. */
        r[i] = sofo_flush(view->moments.mean[i] * sofo_clamp(units, -LONGEST_MOVE, LONGEST_MOVE));
    }
    return sofo_covariance_along(learning, context) - KNOWN * sofo_dot(context->n_inputs, r, r);
}

sofo_status sofo_caution_restrain(void *self, sofo_stages *stages, const sofo_view *view,
                                  double *next)
{
    sofo_learning *const learning = self;
    sofo_problem *const problem = &stages->problem;
    const size_t n = problem->context.n_inputs;
    learning->next_pace = 1.0;
    /* A part of the way to a level is no level. */
    if (!sofo_learning_is_wary(learning, view) ||
        sofo_stage_data(stages, SOFO_SLOT_LEVELS) != NULL) {
        return SOFO_OK;
    }
    const double allowed = allowance(learning, n, view);
    const double wanted = uncertainty(learning, &problem->context, view, next);
    if (wanted <= allowed) {
        return SOFO_OK;
    }
    const double share = learning->next_pace = sqrt(allowed / wanted);
    double *const point = learning->change;
    for (size_t i = 0; i < n; ++i) {
        point[i] = sofo_flush(view->iterate[i] + (share * next[i] - share * view->iterate[i]));
    }
    /* The set may have moved away from where the agents stood. */
    return sofo_project(problem, point, next);
}
