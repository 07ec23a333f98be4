/* Recursive least squares on the changes of x and y, with one covariance for all outputs. */
#include "learning.h"

#include "allocation.h"
#include "parts/sensitivity.h"
#include "refusal.h"
#include "tuning.h"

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

typedef struct sofo_learning {
    double *inverse_units;
    double forgetting;
    double *first_c;

    /* State, beside C itself. */
    double *covariance; /* in units of UNIT_CHANGE, in which it starts as the identity */
    double *typical_residual;
    double *last_x;
    double primed; /* 1 once last_x holds a reading */

    /* Work arrays. */
    double *change;
    double *regressor;
    double *direction;
    double *residual;
} sofo_learning;

static void reset_covariance(const sofo_controller *controller)
{
    const size_t n = controller->n_inputs;
    double *const covariance = controller->learning->covariance;
    sofo_clear(n * n, covariance);
    for (size_t i = 0; i < n; ++i) {
        covariance[i * n + i] = 1.0;
    }
}

/* Says whether x changed, and believably. An input that was not read counts as unchanged. */
static bool find_change(const sofo_controller *controller)
{
    const sofo_learning *const learning = controller->learning;
    double largest = 0.0;
    for (size_t i = 0; i < controller->n_inputs; ++i) {
        const bool read = !controller->missing.x[i] && !controller->last_missing.x[i];
        learning->change[i] = read ? controller->x[i] - learning->last_x[i] : 0.0;
        learning->regressor[i] = sofo_flush(learning->change[i] * learning->inverse_units[i]);
        largest = sofo_max(largest, fabs(learning->regressor[i]));
    }
    return largest > 0.0 && largest <= IMPOSSIBLE_CHANGE / UNIT_CHANGE;
}

/* Writes what C fails to explain, clipped. Says whether most outputs needed no clipping. */
static bool find_residuals(sofo_controller *controller, double uncertainty)
{
    const sofo_learning *const learning = controller->learning;
    size_t believed = 0;
    size_t clipped = 0;
    (void)sofo_multiply(controller, SOFO_FORWARD, SOFO_PLAIN, learning->change, learning->residual);
    for (size_t j = 0; j < controller->n_outputs; ++j) {
        const double y = controller->y[j];
        const double last_y = controller->last_y[j];
        const double residual = y - last_y - learning->residual[j];
        /* A stuck meter sets no scale: neither the first, nor a larger one through the floor. */
        const bool unproven = learning->typical_residual[j] == 0.0 && y == last_y;
        if (controller->missing.y[j] || controller->last_missing.y[j] || isnan(residual) ||
            unproven) {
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
        learning->typical_residual[j] = sofo_min(
            typical + RESIDUAL_WEIGHT * (sofo_max(size, sofo_min(floor, typical)) - typical),
            LARGEST_RESIDUAL);
    }
    return believed > clipped;
}

SOFO_KERNEL(project_regressor, (const sofo_controller *controller, double *variance),
            (controller, variance))
{
    const sofo_learning *const learning = controller->learning;
    const size_t n = controller->n_inputs;
    for (size_t i = 0; i < n; ++i) {
        learning->direction[i] = sofo_dot(n, learning->covariance + i * n, learning->regressor);
    }
    *variance = 1.0 + sofo_dot(n, learning->regressor, learning->direction);
}

SOFO_KERNEL(correct_estimate, (const sofo_controller *controller, double variance),
            (controller, variance))
{
    const sofo_learning learning = *controller->learning;
    const size_t n = controller->n_inputs;
    double *row = sofo_dense_matrix(controller);
    for (size_t j = 0; j < controller->n_outputs; ++j, row += n) {
        const double factor = learning.residual[j] / variance;
#pragma omp simd
        for (size_t i = 0; i < n; ++i) {
            const double moved =
                row[i] + factor * learning.direction[i] * learning.inverse_units[i];
            row[i] = sofo_flush(sofo_clamp(moved, -DBL_MAX, DBL_MAX));
        }
    }
}

/*
 * An input's past fades only while that input changes, and never beyond the initial uncertainty.
 * So a night without excitation neither erases the estimate nor blows it up.
 */
SOFO_KERNEL(correct_covariance, (const sofo_controller *controller, double variance),
            (controller, variance))
{
    const sofo_learning learning = *controller->learning;
    const size_t n = controller->n_inputs;
    const double inverse = 1.0 / variance;
    double *const fade = learning.change;
    for (size_t i = 0; i < n; ++i) {
        const double excitation = sofo_min(learning.regressor[i] * learning.regressor[i], 1.0);
        const bool has_room = learning.covariance[i * n + i] < 0.5;
        fade[i] = 1.0 + (has_room ? 0.5 * learning.forgetting * excitation : 0.0);
    }
    for (size_t k = 0; k < n; ++k) {
        double *const row = learning.covariance + k * n;
#pragma omp simd
        for (size_t i = 0; i < n; ++i) {
            /* The grouping keeps the matrix symmetric to the bit. */
            const double shrunk =
                row[i] - (learning.direction[k] * learning.direction[i]) * inverse;
            row[i] = sofo_flush(sofo_clamp(shrunk * (fade[k] * fade[i]), -1.0, 1.0));
        }
    }
}

static void learn(sofo_controller *controller)
{
    double variance;
    project_regressor(controller, &variance);
    if (!(variance >= 1.0)) { /* Rounding has left the covariance indefinite. */
        reset_covariance(controller);
        return;
    }
    const bool believed = find_residuals(controller, sqrt(variance));
    correct_estimate(controller, variance);
    /* A clipped sample has not taught what it could, so it earns no confidence. */
    if (believed) {
        correct_covariance(controller, variance);
    }
    sofo_tuning_outdate(controller);
}

void sofo_learning_commit(sofo_controller *controller)
{
    sofo_learning *const learning = controller->learning;
    if (learning == NULL) {
        return;
    }
    if (learning->primed != 0.0 && find_change(controller)) {
        learn(controller);
    }
    sofo_copy(controller->n_inputs, controller->x, learning->last_x);
    learning->primed = 1.0;
}

void sofo_learning_restart(sofo_controller *controller)
{
    sofo_learning *const learning = controller->learning;
    if (learning != NULL) {
        sofo_copy(controller->n_outputs * controller->n_inputs, learning->first_c,
                  sofo_dense_matrix(controller));
        reset_covariance(controller);
    }
}

void sofo_learning_adopt(sofo_controller *controller)
{
    if (controller->learning != NULL) {
        sofo_copy(controller->n_outputs * controller->n_inputs, sofo_dense_matrix(controller),
                  controller->learning->first_c);
        reset_covariance(controller);
    }
}

void sofo_learning_state(const sofo_controller *controller, sofo_state *state)
{
    sofo_learning *const learning = controller->learning;
    if (learning == NULL) {
        return;
    }
    const size_t n = controller->n_inputs;
    const size_t m = controller->n_outputs;
    sofo_state_add(state, "learning.c", sofo_dense_matrix(controller), m * n, -DBL_MAX, DBL_MAX,
                   NAN);
    sofo_state_add(state, "learning.covariance", learning->covariance, n * n, -1.0, 1.0, NAN);
    sofo_state_add(state, "learning.residual", learning->typical_residual, m, 0.0, LARGEST_RESIDUAL,
                   0.0);
    sofo_state_add(state, "learning.x", learning->last_x, n, -DBL_MAX, DBL_MAX, 0.0);
    sofo_state_add(state, "learning.primed", &learning->primed, 1, 0.0, 1.0, 0.0);
}

static sofo_status install(sofo_controller *controller)
{
    const size_t n = controller->n_inputs;
    const size_t m = controller->n_outputs;
    const bool has_matrix = sofo_dense_matrix(controller) != NULL;
    if (m == 0 || (!has_matrix && controller->sensitivity.type != &sofo_zero_type)) {
        return SOFO_FAIL(controller, SOFO_ERROR_CONFLICT, "%s",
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
    SOFO_ALLOCATE(controller, head, arrays, &block);
    const sofo_status status = has_matrix ? SOFO_OK : sofo_dense_install(controller);
    if (status != SOFO_OK) {
        sofo_release(&controller->allocator, block);
        return status;
    }
    controller->learning = block;
    sofo_learning_adopt(controller);
    return SOFO_OK;
}

sofo_status sofo_set_learning(sofo_controller *controller, const double *scales, double memory)
{
    SOFO_ENTER(controller, SOFO_IDLE);
    if (scales == NULL) {
        sofo_release(&controller->allocator, controller->learning);
        controller->learning = NULL;
        return SOFO_OK;
    }
    SOFO_TRY(sofo_check_values(controller, "scales", controller->n_inputs, scales, 1e-30, DBL_MAX));
    SOFO_TRY(sofo_check_value(controller, "the learning memory", memory, 2.0, DBL_MAX));
    if (controller->learning == NULL) {
        SOFO_TRY(install(controller));
    }
    for (size_t i = 0; i < controller->n_inputs; ++i) {
        controller->learning->inverse_units[i] = 1.0 / (UNIT_CHANGE * scales[i]);
    }
    controller->learning->forgetting = 1.0 / memory;
    return SOFO_OK;
}
