/*
 * A margin is the output's jitter times a caution. Each violation raises the caution by a fixed
 * factor, and each binding step lowers it so that it rests where violations match the risk. That
 * needs no law, and no unit.
 */
#include "margins.h"

#include "multipliers.h"
#include "output_limits.h"
#include "refusal.h"
#include "sensitivity.h"
#include "tuning.h"

/* A reading this many jitters from the last two is believed only once the next confirms it. */
#define WILD 8.0
#define JITTER_WEIGHT (1.0 / 64.0)
/* Jitter grows geometrically, so it needs a floor: this share of the limit. */
#define LEAST_JITTER 1e-6
#define CAUTION_STEP 0.05
/* The share of the band that one margin may take. */
#define WIDEST_MARGIN 0.45
/* How strongly a margin that does not fit weighs on the spread, against the costs. */
#define NARROWING 16.0

SOFO_INLINE double finite_size(double limit)
{
    return fabs(limit) < SOFO_HUGE ? fabs(limit) : 0.0;
}

SOFO_KERNEL(accept_readings, (const sofo_controller *controller), (controller))
{
    const sofo_limits limits = *controller->limits;
    const double *const y = controller->y;
    const double *const last_y = controller->last_y;
    const size_t m = controller->n_outputs;
#pragma omp simd
    for (size_t j = 0; j < m; ++j) {
        const double lower = limits.lower[j];
        const double upper = limits.upper[j];
        const double jitter = limits.now.jitter[j];
        const double before = limits.now.accepted[j];
        const double leeway = WILD * jitter;
        const bool first = jitter == 0.0;
        const double least = first ? lower : sofo_min(before, last_y[j]) - leeway;
        const double most = first ? upper : sofo_max(before, last_y[j]) + leeway;
        const double accepted = sofo_clamp(sofo_clamp(y[j], least, most), -SOFO_HUGE, SOFO_HUGE);

        /* Drift can keep a smooth output outside. That counts as jitter, if a margin can help. */
        const double violation = sofo_max(accepted - upper, lower - accepted);
        const double change =
            sofo_max(fabs(accepted - before), limits.now.strikes[j] == 0.0 ? violation : 0.0);
        const double floor =
            sofo_max(LEAST_JITTER * sofo_max(finite_size(lower), finite_size(upper)), 1e-30);
        limits.next.accepted[j] = accepted;
        limits.next.jitter[j] = sofo_clamp(
            jitter + JITTER_WEIGHT * (sofo_min(change, leeway) - jitter), floor, SOFO_HUGE);
    }
}

SOFO_KERNEL(size_margins, (const sofo_controller *controller, bool *any_overflow),
            (controller, any_overflow))
{
    const sofo_limits limits = *controller->limits;
    const double *const y = controller->y;
    const double jitters = controller->jitters_per_margin;
    const double raise = 1.0 + CAUTION_STEP * (1.0 - controller->risk);
    const double ease = 1.0 - CAUTION_STEP * controller->risk;
    const size_t m = controller->n_outputs;
    uint64_t overflows = 0;
#pragma omp simd reduction(| : overflows)
    for (size_t j = 0; j < m; ++j) {
        const double lower = limits.lower[j];
        const double upper = limits.upper[j];
        const double average = limits.now.average[j];
        const bool violated = (y[j] > upper) | (y[j] < lower);
        /* No margin helps while the mean itself is outside. */
        const bool hopeless = (average > upper) | (average < lower);
        const double if_violated = hopeless ? 1.0 : raise;
        const double if_not = limits.now.pressure[j] != 0.0 ? ease : 1.0;
        const double caution = sofo_clamp(limits.now.caution[j] * (violated ? if_violated : if_not),
                                          SOFO_LEAST_CAUTION, SOFO_MOST_CAUTION);

        const double wanted = caution * jitters * limits.next.jitter[j];
        const double widest = WIDEST_MARGIN * (upper - lower);
        const double overflow =
            sofo_clamp(wanted / sofo_max(widest, SOFO_TINY) - 1.0, 0.0, SOFO_MOST_CAUTION);
        limits.next.caution[j] = caution;
        limits.next.margin[j] = sofo_min(wanted, widest);
        limits.overflow[j] = overflow;
        overflows |= sofo_bits(overflow);
    }
    *any_overflow = overflows != 0;
}

void sofo_margins_update(sofo_controller *controller)
{
    sofo_limits *const limits = controller->limits;
    accept_readings(controller);
    if (controller->risk > 0.0) {
        size_margins(controller, &limits->any_overflow);
    } else {
        sofo_copy(controller->n_outputs, limits->now.caution, limits->next.caution);
        sofo_fill(controller, controller->n_outputs, 0.0, limits->next.margin);
        limits->any_overflow = false;
    }
}

/* Input i adds variance[i] * (C[j][i] u[i])^2 to the variance of output j. This penalizes that. */
sofo_status sofo_limits_narrow_spread(sofo_controller *controller, double *gradient)
{
    const sofo_limits *const limits = controller->limits;
    if (limits == NULL || !limits->any_overflow || controller->compliance.type->ignores_ratios) {
        return SOFO_OK;
    }
    const sofo_tuning *const tuning = controller->tuning;
    double *const weights = tuning->spare_outputs;
    double *const curvature = tuning->spare_inputs;
    for (size_t j = 0; j < controller->n_outputs; ++j) {
        weights[j] =
            controller->missing.y[j] ? 0.0 : NARROWING * limits->overflow[j] * limits->gain[j];
    }
    SOFO_TRY(sofo_multiply(controller, SOFO_TRANSPOSED, SOFO_SQUARED, weights, curvature));
    for (size_t i = 0; i < controller->n_inputs; ++i) {
        const double stable = tuning->speed / tuning->alphas[i];
        gradient[i] += sofo_min(controller->ratios.variance[i] * curvature[i], stable) *
                       controller->setpoint[i];
    }
    return SOFO_OK;
}
