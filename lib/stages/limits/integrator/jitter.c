#include "jitter.h"

/* A reading this many jitters from the last two is believed only once the next confirms it. */
#define WILD 8.0
#define JITTER_WEIGHT (1.0 / 64.0)
/* Jitter grows geometrically, so it needs a floor: this share of the limit. */
#define LEAST_JITTER 1e-6

SOFO_KERNEL(accept_readings,
            (const sofo_context *context, const sofo_integrator *self, const sofo_view *view),
            (context, self, view))
{
    const sofo_integrator limits = *self;
    const double *const y = view->y;
    const double *const last_y = view->last_y;
    const size_t m = context->n_outputs;
#pragma omp simd
    for (size_t j = 0; j < m; ++j) {
        const double lower = limits.lower[j];
        const double upper = limits.upper[j];
        const double jitter = limits.now.jitter[j];
        const double before = limits.now.accepted[j];
        const double gate = WILD * jitter;
        const bool first = jitter == 0.0;
        const double least = first ? lower : sofo_min(before, last_y[j]) - gate;
        const double most = first ? upper : sofo_max(before, last_y[j]) + gate;
        const double accepted = sofo_clamp(sofo_clamp(y[j], least, most), -SOFO_HUGE, SOFO_HUGE);

        const double change = sofo_min(fabs(accepted - before), gate);
        const double floor = sofo_max(LEAST_JITTER * sofo_limit_size(lower, upper), 1e-30);
        limits.next.accepted[j] = accepted;
        limits.next.jitter[j] =
            sofo_clamp(jitter + JITTER_WEIGHT * (change - jitter), floor, SOFO_HUGE);
    }
}

void sofo_jitter_update(const sofo_integrator *limits, const sofo_context *context,
                        const sofo_view *view)
{
    accept_readings(context, limits, view);
}
