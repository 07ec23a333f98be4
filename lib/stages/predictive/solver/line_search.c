/*
 * Along a line the dual is concave, and its slope costs one projection and no product with C. The
 * slope can be flat for long and then fall at once, so the search brackets its root.
 */
#include "line_search.h"

#include "base/refusal.h"
#include "stages/predictive/solver/products.h"

enum { MOST_TRIALS = 60 };
/* The search ends where the slope has fallen to this share. */
#define FLAT_ENOUGH 0.1

SOFO_KERNEL(measure_answer,
            (const sofo_context *context, const sofo_workspace *work, double *answer),
            (context, work, answer))
{
    const double *const u = work->u;
    const double *const trial = work->trial_u;
    double *const change = work->inputs;
    const size_t n = context->n_inputs;
#pragma omp simd
    for (size_t i = 0; i < n; ++i) {
        change[i] = trial[i] - u[i];
    }
    *answer = sofo_dot(n, work->force, change);
}

/* What the goals' parabolas and the discs' bends take from the slope at t. */
static double bend(const sofo_workspace *work, double t)
{
    double sum = 0.0;
    for (size_t r = 0; r < work->n_rows; ++r) {
        const sofo_row *const row = &work->rows[r];
        const double move = work->move[r];
        if (row->kind == SOFO_GOAL) {
            sum += row->softness * t * move * move;
        } else if (row->kind == SOFO_ACROSS && move != 0.0) {
            /* The multiplier's length grows by more than its part along the old direction. */
            const double before = -row[-1].least;
            const double outwards = work->move[r - 1];
            const double along = before + t * outwards;
            const double across = t * move;
            const double size = sqrt(along * along + across * across);
            sum += row->softness * before * (across / size) *
                   (move - outwards * across / (size + along));
        }
    }
    return sum;
}

static double slope_at_start(const sofo_workspace *work)
{
    double slope = 0.0;
    for (size_t r = 0; r < work->n_rows; ++r) {
        slope += work->move[r] * work->rows[r].excess;
    }
    return slope;
}

/* A multiplier that is leaving its disc would only circle towards 0 if it turned too. */
static void stop_turning(sofo_workspace *work)
{
    double slope = slope_at_start(work);
    for (size_t r = 0; r < work->n_rows; ++r) {
        const sofo_row *const row = &work->rows[r];
        const double part = work->move[r] * row->excess;
        if (row->kind == SOFO_ACROSS && work->move[r - 1] <= row[-1].least && part < 0.9 * slope) {
            work->move[r] = 0.0;
            slope -= part;
        }
    }
}

/* No projection lengthens a move, so the slope cannot reach 0 before this share. */
static double safe_share(const sofo_workspace *work, double slope)
{
    const size_t n = work->problem->context.n_inputs;
    double curvature = sofo_dot_entries(n, SOFO_SQUARED, work->force, work->program->alphas);
    for (size_t r = 0; r < work->n_rows; ++r) {
        curvature += work->rows[r].softness * work->move[r] * work->move[r];
    }
    return curvature > slope ? slope / curvature : 1.0;
}

typedef struct point {
    double t;
    double slope;
} point;

static double next_trial(bool halves, point low, point high, double safe)
{
    const double floor = sofo_max(low.t, safe);
    if (halves) {
        return high.t > 4.0 * floor ? sqrt(floor) * sqrt(high.t) : 0.5 * (floor + high.t);
    }
    const double root = low.t + (high.t - low.t) * (low.slope / (low.slope - high.slope));
    return sofo_clamp(root, floor, high.t);
}

sofo_status sofo_line_search(sofo_workspace *work, double *share)
{
    *share = 0.0;
    stop_turning(work);
    const double start = slope_at_start(work);
    if (!(start > 0.0 && start <= DBL_MAX)) {
        return SOFO_OK;
    }
    for (size_t r = 0; r < work->n_rows; ++r) {
        sofo_weigh(work, &work->rows[r], work->move[r]);
    }
    SOFO_TRY(sofo_pull(work, sofo_listed(work, work->n_listed)));

    double safe = 0.0;
    point low = {0.0, start};
    point high = {1.0, 0.0};
    point now = {1.0, 0.0};
    for (int trial = 0; trial < MOST_TRIALS; ++trial) {
        SOFO_TRY(sofo_try_move(work, work->z, now.t));
        measure_answer(&work->problem->context, work, &now.slope);
        now.slope += start - bend(work, now.t);
        *share = now.t;
        if (now.slope >= 0.0 && (trial == 0 || now.slope <= FLAT_ENOUGH * start)) {
            return SOFO_OK;
        }
        safe = trial == 0 ? safe_share(work, start) : safe;
        /* Just past the root is good too, if less is lost there than is surely gained. */
        const double gained = sofo_max(0.5 * safe * start, low.t * low.slope);
        if (now.t <= safe || (now.slope < 0.0 && -now.slope <= FLAT_ENOUGH * start &&
                              -now.slope * now.t <= 0.5 * gained)) {
            return SOFO_OK;
        }
        /* Secants find the root of a smooth slope, and halving that of a stepped one. */
        point *const end = now.slope > 0.0 ? &low : &high;
        const bool stepped = trial > 0 && fabs(now.slope) > 0.5 * fabs(end->slope);
        *end = now;
        now.t = next_trial(stepped, low, high, safe);
    }
    *share = sofo_max(low.t, safe);
    return sofo_try_move(work, work->z, *share);
}
