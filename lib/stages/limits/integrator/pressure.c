/* The primal-dual update: each multiplier integrates its output's distance beyond the limit. */
#include "pressure.h"

#include "stages/limits/integrator/fields.h"
#include "stages/limits/integrator/jitter.h"
#include "stages/limits/integrator/margins.h"
#include "stages/limits/integrator/reach.h"
#include "stages/steps/tuning.h"

/* The multipliers move at this share of the setpoints' speed. */
#define PACE 0.5
/* A violation of up to this many jitters counts in full, however small the limit. */
#define MOST_JITTERS 64.0

/* Counts the outputs that are under pressure, and those that are or are about to be. */
SOFO_KERNEL(count_active,
            (const sofo_context *context, const sofo_integrator *self, double *binding,
             double *active),
            (context, self, binding, active))
{
    const sofo_integrator limits = *self;
    const size_t m = context->n_outputs;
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
SOFO_INLINE double largest_violation(const sofo_integrator *limits, size_t j)
{
    const double size = sofo_limit_size(limits->lower[j], limits->upper[j]);
    return size > 0.0 ? sofo_max(size, MOST_JITTERS * limits->next.jitter[j]) : SOFO_HUGE;
}

SOFO_KERNEL(integrate,
            (const sofo_context *context, const sofo_integrator *self, double rate, double binding,
             double active, double window_weight, double *force),
            (context, self, rate, binding, active, window_weight, force))
{
    const sofo_integrator limits = *self;
    const double growth = 1.0 + 0.5 * rate;
    const size_t m = context->n_outputs;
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
static void freeze(const sofo_integrator *limits, size_t j, double *force)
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

sofo_status sofo_pressure_push(void *self, sofo_problem *problem, const sofo_view *view,
                               double *force)
{
    sofo_context *const context = &problem->context;
    sofo_integrator *const limits = self;
    const uint64_t window = 16 + 4 * (uint64_t)view->tuning->lag;
    const uint64_t in_window = context->step % window + 1;
    const double rate = PACE * view->tuning->speed * view->pace;
    double binding;
    double active;
    sofo_jitter_update(limits, context, view);
    sofo_margins_update(limits, context, problem->risk, view->y);
    count_active(context, limits, &binding, &active);
    integrate(context, limits, rate, binding, active, 1.0 / (double)in_window, force);
    for (size_t j = 0; view->missing.n_y > 0 && j < context->n_outputs; ++j) {
        if (view->missing.y[j]) {
            freeze(limits, j, force);
        }
    }
    return in_window == window ? sofo_reach_judge(limits, problem, view) : SOFO_OK;
}
