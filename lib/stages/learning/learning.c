/* Recursive least squares on the changes of x and y, with one covariance for all outputs. */
#include "learning.h"

#include "base/allocation.h"
#include "base/refusal.h"
#include "parts/sensitivities/dense.h"
#include "parts/sensitivities/sensitivity.h"
#include "stages/learning/caution.h"
#include "stages/learning/columns.h"
#include "stages/learning/covariance.h"

/* The initial C counts as much as one change of this share of an input's scale. */
#define UNIT_CHANGE 0.01
/* A change of this many scales cannot be real. */
#define IMPOSSIBLE_CHANGE 4.0
/* A residual counts for at most this many of its recent mean. */
#define WILD 4.0
#define RESIDUAL_WEIGHT 0.125
/* That mean grows geometrically, so it needs a floor: this share of the reading. */
#define LEAST_RESIDUAL 1e-6
#define LARGEST_RESIDUAL 1e30
/* Nothing is known yet along a change whose variance is still this share of the initial one. */
#define UNTRIED 0.99

/* Says whether x changed, and believably. An input that was not read counts as unchanged. */
static bool find_change(const sofo_learning *learning, const sofo_context *context,
                        const sofo_view *view)
{
    double largest = 0.0;
    for (size_t i = 0; i < context->n_inputs; ++i) {
        const bool read = !view->missing.x[i] && !view->last_missing.x[i];
        learning->change[i] = read ? view->x[i] - learning->last_x[i] : 0.0;
        learning->regressor[i] = sofo_flush(learning->change[i] * learning->inverse_units[i]);
        largest = sofo_max(largest, fabs(learning->regressor[i]));
    }
    return largest > 0.0 && largest <= IMPOSSIBLE_CHANGE / UNIT_CHANGE;
}

/*
 * Writes what C fails to explain, clipped. Says whether most outputs needed no clipping. `rise` is
 * a residual's weight in the recent mean, if it is above that.
 */
static bool find_residuals(const sofo_learning *learning, sofo_problem *problem,
                           const sofo_view *view, double uncertainty, double rise)
{
    size_t believed = 0;
    size_t clipped = 0;
    (void)sofo_multiply(problem, SOFO_FORWARD, SOFO_PLAIN, learning->change, learning->residual);
    for (size_t j = 0; j < problem->context.n_outputs; ++j) {
        const double y = view->y[j];
        const double last_y = view->last_y[j];
        const double residual = y - last_y - learning->residual[j];
        /* A stuck meter sets no scale: neither the first, nor a larger one through the floor. */
        const bool unproven = learning->typical_residual[j] == 0.0 && y == last_y;
        if (view->missing.y[j] || view->last_missing.y[j] || isnan(residual) || unproven) {
            learning->residual[j] = 0.0;
            continue;
        }
        const double floor = sofo_max(LEAST_RESIDUAL * sofo_min(fabs(y), fabs(last_y)), 1e-30);
        const double typical =
            learning->typical_residual[j] > 0.0 ? learning->typical_residual[j] : floor;
        const double most = WILD * typical * uncertainty;
        learning->residual[j] = sofo_clamp(residual, -most, most);
        if (fabs(residual) > most) {
            clipped += 1;
        } else {
            believed += 1;
        }
        const double size = fabs(learning->residual[j]) / uncertainty;
        const double weight = size > typical ? rise : RESIDUAL_WEIGHT;
        learning->typical_residual[j] =
            sofo_min(typical + weight * (sofo_max(size, sofo_min(floor, typical)) - typical),
                     LARGEST_RESIDUAL);
    }
    return believed > clipped;
}

SOFO_KERNEL(correct_estimate,
            (const sofo_context *context, const sofo_learning *self, double variance,
             double *matrix),
            (context, self, variance, matrix))
{
    const sofo_learning learning = *self;
    const size_t n = context->n_inputs;
    double *row = matrix;
    for (size_t j = 0; j < context->n_outputs; ++j, row += n) {
        const double factor = learning.residual[j] / variance;
#pragma omp simd
        for (size_t i = 0; i < n; ++i) {
            const double moved =
                row[i] + factor * learning.direction[i] * learning.inverse_units[i];
            row[i] = sofo_flush(sofo_clamp(moved, -DBL_MAX, DBL_MAX));
        }
    }
}

static void learn(const sofo_learning *learning, sofo_problem *problem, const sofo_view *view)
{
    sofo_context *const context = &problem->context;
    const double uncertainty = sofo_covariance_along(learning, context);
    const double variance = 1.0 + uncertainty;
    if (!(variance >= 1.0)) { /* Rounding has left the covariance indefinite. */
        sofo_covariance_reset(learning, context->n_inputs);
        return;
    }
    /* A first estimate from clipped samples would be far too small, and the moves too large. */
    const double *const r = learning->regressor;
    const bool untried = sofo_learning_is_wary(learning, view) &&
                         uncertainty > UNTRIED * sofo_dot(context->n_inputs, r, r);
    const bool believed =
        find_residuals(learning, problem, view, sqrt(variance), untried ? 1.0 : RESIDUAL_WEIGHT);
    if (untried && !believed) {
        return;
    }
    correct_estimate(context, learning, variance, sofo_dense_matrix(problem));
    /* A clipped sample has not taught what it could, so it earns no confidence. */
    if (believed) {
        sofo_covariance_shrink(learning, context, variance);
    }
    problem->outdated = true;
}

/* Updates C from the change since the last committed step. */
static void commit(void *self, sofo_problem *problem, const sofo_view *view)
{
    sofo_learning *const learning = self;
    if (learning->pace != 0.0 && find_change(learning, &problem->context, view)) {
        learn(learning, problem, view);
    }
    sofo_copy(problem->context.n_inputs, view->x, learning->last_x);
    learning->pace = learning->next_pace;
}

/* Starts anew from the C that learning began with. */
static void restart(void *self, const sofo_problem *problem)
{
    const sofo_learning *const learning = self;
    const size_t n = problem->context.n_inputs;
    sofo_copy(problem->context.n_outputs * n, learning->first_c, sofo_dense_matrix(problem));
    sofo_covariance_reset(learning, n);
}

/* Starts anew from the dense C that is set now. */
static void adopt(void *self, const sofo_problem *problem)
{
    sofo_learning *const learning = self;
    const size_t n = problem->context.n_inputs;
    sofo_copy(problem->context.n_outputs * n, sofo_dense_matrix(problem), learning->first_c);
    learning->blind = false;
    for (size_t j = 0; j < problem->context.n_outputs; ++j) {
        const double *const row = learning->first_c + j * n;
        learning->blind |= sofo_dot(n, row, row) == 0.0;
    }
    sofo_covariance_reset(learning, n);
}

static void sections(void *self, const sofo_problem *problem, const sofo_visitor *visitor)
{
    sofo_learning *const learning = self;
    const size_t n = problem->context.n_inputs;
    const size_t m = problem->context.n_outputs;
    sofo_visit(visitor, "learning.c", sofo_dense_matrix(problem), m * n, -DBL_MAX, DBL_MAX, NAN);
    sofo_visit(visitor, "learning.covariance", learning->covariance, n * n, -1.0, 1.0, NAN);
    sofo_visit(visitor, "learning.residual", learning->typical_residual, m, 0.0, LARGEST_RESIDUAL,
               0.0);
    sofo_visit(visitor, "learning.x", learning->last_x, n, -DBL_MAX, DBL_MAX, 0.0);
    sofo_visit(visitor, "learning.primed", &learning->pace, 1, 0.0, 1.0, 0.0);
}

static const sofo_learning_type learning_type = {
    .stage = {.commit = commit, .sections = sections, .restart = restart},
    .show = sofo_caution_show,
    .restrain = sofo_caution_restrain,
    .compare = sofo_columns_compare,
};

static sofo_status install(sofo_stages *stages)
{
    sofo_problem *const problem = &stages->problem;
    sofo_context *const context = &problem->context;
    const size_t n = context->n_inputs;
    const size_t m = context->n_outputs;
    const bool has_matrix = sofo_dense_matrix(problem) != NULL;
    if (m == 0 || (!has_matrix && problem->sensitivity.type != &sofo_zero_type)) {
        return SOFO_FAIL(context, SOFO_ERROR_CONFLICT, "%s",
                         m == 0 ? "there are no outputs to learn a sensitivity for"
                                : "only a dense sensitivity can be learnt");
    }
    sofo_learning head = {0};
    const sofo_array arrays[] = {
        SOFO_ARRAY(head.inverse_units, n),
        SOFO_ARRAY(head.first_c, sofo_size_product(m, n)),
        SOFO_ARRAY(head.covariance, sofo_size_product(n, n)),
        SOFO_ARRAY(head.typical_residual, m),
        SOFO_ARRAY(head.last_x, n),
        SOFO_ARRAY(head.change, n),
        SOFO_ARRAY(head.regressor, n),
        SOFO_ARRAY(head.direction, n),
        SOFO_ARRAY(head.residual, m),
    };
    void *block;
    SOFO_ALLOCATE(context, head, arrays, &block);
    const sofo_status status = has_matrix ? SOFO_OK : sofo_dense_install(problem);
    if (status != SOFO_OK) {
        sofo_release(&context->allocator, block);
        return status;
    }
    sofo_stage_install(stages, SOFO_SLOT_LEARNING, &learning_type.stage, block);
    problem->learner = (sofo_learner){adopt, block};
    adopt(block, problem);
    return SOFO_OK;
}

sofo_status sofo_set_learning(sofo_controller *controller, const double *scales, double memory)
{
    SOFO_ENTER(controller, SOFO_IDLE);
    sofo_stages *const stages = sofo_stages_of(controller);
    sofo_context *const context = sofo_context_of(controller);
    if (scales == NULL) {
        sofo_stage_remove(stages, SOFO_SLOT_LEARNING);
        stages->problem.learner = (sofo_learner){0};
        return SOFO_OK;
    }
    SOFO_TRY(sofo_check_values(context, "scales", context->n_inputs, scales, 1e-30, DBL_MAX));
    SOFO_TRY(sofo_check_value(context, "the learning memory", memory, 2.0, DBL_MAX));
    if (sofo_stage_data(stages, SOFO_SLOT_LEARNING) == NULL) {
        SOFO_TRY(install(stages));
    }
    sofo_learning *const learning = sofo_stage_data(stages, SOFO_SLOT_LEARNING);
    for (size_t i = 0; i < context->n_inputs; ++i) {
        learning->inverse_units[i] = 1.0 / (UNIT_CHANGE * scales[i]);
    }
    learning->forgetting = 1.0 / memory;
    return SOFO_OK;
}
