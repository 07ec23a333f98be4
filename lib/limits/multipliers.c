/* The primal-dual update: each multiplier integrates its output's distance beyond the limit. */
#include "multipliers.h"

#include "jitter.h"
#include "margins.h"
#include "output_limits.h"
#include "reach.h"
#include "refusal.h"
#include "shaping.h"
#include "tuning.h"
#include "vector.h"

/* The multipliers move at this share of the setpoints' speed. */
#define PACE 0.5
/* A violation of up to this many jitters counts in full, however small the limit. */
#define MOST_JITTERS 64.0

/* Counts the outputs that are under pressure, and those that are or are about to be. */
SOFO_KERNEL(count_active, (const sofo_controller *controller, double *binding, double *active),
            (controller, binding, active))
{
    const sofo_limits limits = *controller->limits;
    const size_t m = controller->n_outputs;
    double pressed = 0.0;
    double either = 0.0;
    /* Sums of ones are exact in any order. */
#pragma omp simd reduction(+ : pressed, either)
    for (size_t j = 0; j < m; ++j) {
        const double y = limits.next.accepted[j];
        const double margin = limits.next.margin[j];
        const bool under_pressure = limits.now.pressure[j] != 0.0;
        const bool beyond = (y > limits.upper[j] - margin) | (y < limits.lower[j] + margin);
        pressed += under_pressure ? 1.0 : 0.0;
        either += (under_pressure | beyond) ? 1.0 : 0.0;
    }
    *binding = sofo_max(pressed, 1.0);
    *active = sofo_max(either, 1.0);
}

/*
 * A meter that is stuck at a wild value gets believed. Pressures that it wound up without bound
 * would hold each other in place for good, so a violation counts for no more than the limit's size.
 */
SOFO_INLINE double largest_violation(const sofo_limits *limits, size_t j)
{
    const double size = sofo_limit_size(limits->lower[j], limits->upper[j]);
    return size > 0.0 ? sofo_max(size, MOST_JITTERS * limits->next.jitter[j]) : SOFO_HUGE;
}

SOFO_KERNEL(integrate,
            (const sofo_controller *controller, double rate, double binding, double active,
             double window_weight, double *force),
            (controller, rate, binding, active, window_weight, force))
{
    const sofo_limits limits = *controller->limits;
    const double growth = 1.0 + 0.5 * rate;
    const size_t m = controller->n_outputs;
#pragma omp simd
    for (size_t j = 0; j < m; ++j) {
        const double y = limits.next.accepted[j];
        const double upper = limits.upper[j] - limits.next.margin[j];
        const double lower = limits.lower[j] + limits.next.margin[j];
        const double before = limits.now.pressure[j];
        /* A share that hung on this very reading would bias the mean. */
        const double share = 1.0 / sofo_min(limits.crowd[j], before != 0.0 ? binding : active);

        /* Pressure that keeps an output well inside for long falls ever faster. */
        const double limit = before > 0.0 ? upper : lower;
        const bool slack = (y - limit) * before < 0.0;
        const double release =
            slack ? sofo_min(limits.now.release[j] * growth, SOFO_HUGE) : SOFO_IDLE_RELEASE;
        const double step = rate * share;
        const double fall = step * sofo_max(release, 1.0);
        const double most = largest_violation(&limits, j);
        const double up = before + (before > 0.0 ? fall : step) * sofo_min(y - upper, most);
        const double down = before + (before < 0.0 ? fall : step) * sofo_max(y - lower, -most);
        const double moved = sofo_clamp(up, 0.0, SOFO_HUGE) + sofo_clamp(down, -SOFO_HUGE, 0.0);
        const double pressure = limits.now.strikes[j] > 0.0 ? before : sofo_flush(moved);

        /* Damping, for costs without curvature. This step's reading would go with its ratios. */
        const double lagged = share * (limits.now.accepted[j] - (pressure > 0.0 ? upper : lower));
        const double damping = sofo_clamp(lagged, -fabs(pressure), fabs(pressure));

        limits.next.pressure[j] = pressure;
        limits.next.release[j] = release;
        limits.next.multiplier[j] = limits.gain[j] * pressure;
        limits.next.average[j] = (1.0 - window_weight) * limits.now.average[j] + window_weight * y;
        limits.next.strikes[j] = limits.now.strikes[j];
        force[j] += limits.gain[j] * (pressure + damping);
    }
}

/* An output without a reading keeps its state, and its multiplier goes on acting. */
static void freeze(const sofo_limits *limits, size_t j, double *force)
{
    const sofo_limit_state *const now = &limits->now;
    const sofo_limit_state *const next = &limits->next;
    const bool lifted = isinf(now->pressure[j] > 0.0 ? limits->upper[j] : limits->lower[j]);
    next->pressure[j] = lifted ? 0.0 : now->pressure[j];
    next->multiplier[j] = lifted ? 0.0 : now->multiplier[j];
    next->accepted[j] = now->accepted[j];
    next->jitter[j] = now->jitter[j];
    next->reserve[j] = now->reserve[j];
    next->streak[j] = now->streak[j];
    next->margin[j] = now->margin[j];
    next->release[j] = now->release[j];
    next->average[j] = now->average[j];
    force[j] = next->multiplier[j];
}

sofo_status sofo_limits_push(sofo_controller *controller, const double *u, double *force)
{
    if (controller->limits == NULL) {
        return SOFO_OK;
    }
    const uint64_t window = 16 + 4 * (uint64_t)sofo_tuning_lag(controller);
    const uint64_t in_window = controller->step % window + 1;
    const double rate = PACE * controller->tuning->speed * sofo_shaping_pace(controller);
    double binding;
    double active;
    sofo_jitter_update(controller);
    sofo_margins_update(controller);
    count_active(controller, &binding, &active);
    integrate(controller, rate, binding, active, 1.0 / (double)in_window, force);
    for (size_t j = 0; controller->missing.n_y > 0 && j < controller->n_outputs; ++j) {
        if (controller->missing.y[j]) {
            freeze(controller->limits, j, force);
        }
    }
    return in_window == window ? sofo_reach_judge(controller, u) : SOFO_OK;
}

void sofo_limits_commit(sofo_controller *controller)
{
    sofo_limits *const limits = controller->limits;
    if (limits != NULL) {
        const sofo_limit_state older = limits->now;
        limits->now = limits->next;
        limits->next = older;
    }
}
