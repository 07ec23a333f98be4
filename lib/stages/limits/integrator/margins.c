/*
 * A margin is what Gaussian jitter would need at the risk, plus a reserve for all that is not
 * Gaussian. A violation raises the reserve by a share of the margin, and each binding step lowers
 * it, so that it rests where violations match the risk. That needs no law, and no unit.
 */
#include "margins.h"

#include "base/gaussian.h"

#define RESERVE_STEP 0.1
/* After this many expected violations have failed to come, the reserve falls ever faster. */
#define OVERDUE 4.0

SOFO_KERNEL(size_margins,
            (const sofo_context *context, const sofo_integrator *self, const double *y,
             bool *any_overflow),
            (context, self, y, any_overflow))
{
    const sofo_integrator limits = *self;
    const double risk = limits.risk;
    const double jitters = limits.jitters_per_margin;
    const double raise = RESERVE_STEP * (1.0 - risk);
    const double ease = RESERVE_STEP * risk * (1.0 - 0.5 * RESERVE_STEP);
    const size_t m = context->n_outputs;
    uint64_t overflows = 0;
#pragma omp simd reduction(| : overflows)
    for (size_t j = 0; j < m; ++j) {
        const double lower = limits.lower[j];
        const double upper = limits.upper[j];
        const double jitter = limits.next.jitter[j];
        const double widest = sofo_widest_margin(lower, upper);
        const bool acts = (limits.now.pressure[j] != 0.0) | (limits.now.margin[j] >= widest);
        const double binding = acts ? 1.0 : 0.0;
        const bool violated = (y[j] > upper) | (y[j] < lower);
        const double before = limits.now.streak[j];
        const double streak = violated ? sofo_min(sofo_max(before, 0.0) + 1.0, SOFO_LONG_STREAK)
                                       : sofo_min(before, 0.0) - binding;

        /* No margin shortens a long excursion, or helps agents that can do no more. */
        const bool brief = (streak < SOFO_LONG_STREAK) & (limits.now.strikes[j] == 0.0);
        /* Beyond the widest margin a reserve narrows the spread, which a stray mean is not. */
        const double average = limits.now.average[j];
        const bool centered = sofo_min(upper - average, average - lower) > 0.75 * widest;
        const bool curable = brief & (centered | (limits.now.margin[j] < widest));
        const double scale = limits.now.margin[j] + jitter;
        const double overdue = sofo_max(-streak * risk / OVERDUE, 1.0);
        const double fall = binding * sofo_min(ease * overdue * overdue, RESERVE_STEP) * scale;
        double reserve =
            limits.now.reserve[j] + (violated ? (curable ? raise * scale : 0.0) : -fall);
        reserve = sofo_limit_out_of_reach(&limits, j) ? 0.0 : reserve;
        reserve = sofo_flush(sofo_clamp(reserve, -jitters * jitter, SOFO_MOST_RESERVE * widest));

        const double wanted = jitters * jitter + reserve;
        const double overflow =
            sofo_clamp(wanted / sofo_max(widest, SOFO_TINY) - 1.0, 0.0, SOFO_MOST_RESERVE);
        limits.next.streak[j] = streak;
        limits.next.reserve[j] = reserve;
        limits.next.margin[j] = sofo_min(wanted, widest);
        limits.overflow[j] = overflow;
        overflows |= sofo_bits(overflow);
    }
    *any_overflow = overflows != 0;
}

static double jitters_per_margin(double risk)
{
    /* Gaussian readings change by 1.128 standard deviations a step, on average. */
    const double jitters = sofo_gaussian_quantile(risk) / 1.128;
    /* Rounding up keeps it above 0, and the same whatever the last bit of libm's logarithm. */
    return floor(16.0 * jitters + 2.0) / 16.0;
}

void sofo_margins_update(sofo_integrator *limits, const sofo_context *context, double risk,
                         const double *y)
{
    if (risk > 0.0) {
        if (risk != limits->risk) {
            limits->risk = risk;
            limits->jitters_per_margin = jitters_per_margin(risk);
        }
        size_margins(context, limits, y, &limits->any_overflow);
    } else {
        sofo_copy(context->n_outputs, limits->now.streak, limits->next.streak);
        sofo_copy(context->n_outputs, limits->now.reserve, limits->next.reserve);
        sofo_clear(context->n_outputs, limits->next.margin);
        limits->any_overflow = false;
    }
}
