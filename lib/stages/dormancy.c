/*
 * A dormant input that gives nothing on this step either descends as if it complied, but only up to
 * a probe: the setpoint -alpha g / speed, which would be of use if it were answered. So a full
 * battery comes back through 0, an agent leaves its dead zone, and one that is gone cannot wind up.
 */
#include "dormancy.h"

#include "stages/steps/tuning.h"

/* A ratio below this is taken for a meter's noise, or for an agent's own consumption. */
#define NOTHING 0.05
/* The automatic steps' speed without a delay. It stands in where the curvature is not known. */
#define USUAL_SPEED 0.5

SOFO_KERNEL(find_any, (const sofo_context *context, const double *mean, bool *any),
            (context, mean, any))
{
    const size_t n = context->n_inputs;
    uint64_t below = 0;
#pragma omp simd reduction(| : below)
    for (size_t i = 0; i < n; ++i) {
        below |= sofo_bits(mean[i] < SOFO_DORMANT_BELOW ? 1.0 : 0.0);
    }
    *any = below != 0;
}

void sofo_dormant_wake(const sofo_context *context, const sofo_view *view, double alpha,
                       const double *alphas, const double *gradient, double *slope)
{
    bool any;
    find_any(context, view->moments.mean, &any);
    if (!any || view->ignores_ratios) {
        return;
    }
    const double speed = alphas != NULL ? view->tuning->speed : USUAL_SPEED;
    for (size_t i = 0; i < context->n_inputs; ++i) {
        const double dormancy = sofo_dormancy(view->moments, i);
        const double deadband = view->deadband[i];
        const double nothing = sofo_max(deadband, NOTHING * fabs(view->answered[i]));
        const bool refuses =
            view->answered[i] != 0.0 && !view->missing.x[i] && fabs(view->x[i]) <= nothing;
        if (dormancy == 0.0 || !refuses) {
            continue;
        }
        /* Within the deadband no answer can be seen, so none of it counts as asked for. */
        const double u = view->iterate[i];
        const double asked = u - sofo_clamp(u, -deadband, deadband);
        const double g = gradient[i];
        const double covered = -asked * speed / (alphas != NULL ? alphas[i] : alpha);
        slope[i] += dormancy * (g - sofo_clamp(covered, sofo_min(g, 0.0), sofo_max(g, 0.0)));
    }
}
