/*
 * A dormant input descends as if it complied, but only up to
 * a probe: the setpoint -alpha g / speed, which would be of use if it were answered. So a full
 * battery comes back through 0, an agent leaves its dead zone, and one that is gone cannot wind up.
 */
#include "dormancy.h"

#include "base/vector.h"
#include "stages/steps/tuning.h"

/* A mean ratio above this is no sleep. More would bias agents that are on and off at random. */
#define DORMANT_BELOW 0.2
/* Ratios that stay below this are taken for a meter's noise, or for the agent's own consumption. */
#define NOTHING 0.1
/* The automatic steps' speed without a delay. It stands in where the curvature is not known. */
#define USUAL_SPEED 0.5

double sofo_dormancy(const sofo_view *view, size_t i)
{
    const double mean = view->moments.mean[i];
    /* The mean square tells an agent that scatters around 0 from one that rests there. */
    const double square = mean * mean + view->moments.variance[i];
    const double activity = sofo_max(fabs(mean), square);
    if (activity >= DORMANT_BELOW || view->missing.x[i] || view->answered[i] == 0.0) {
        return 0.0;
    }
    const double noise = square < NOTHING * NOTHING ? NOTHING * fabs(view->answered[i]) : 0.0;
    const bool refuses = fabs(view->x[i]) <= sofo_max(view->deadband[i], noise);
    return refuses ? 1.0 - activity / DORMANT_BELOW : 0.0;
}

void sofo_dormant_wake(const sofo_context *context, const sofo_view *view, double alpha,
                       const double *alphas, const double *gradient, double *slope)
{
    if (view->ignores_ratios || !sofo_any_between(context, context->n_inputs, view->moments.mean,
                                                  -DORMANT_BELOW, DORMANT_BELOW)) {
        return;
    }
    const double speed = alphas != NULL ? view->tuning->speed : USUAL_SPEED;
    for (size_t i = 0; i < context->n_inputs; ++i) {
        const double dormancy = sofo_dormancy(view, i);
        if (dormancy == 0.0) {
            continue;
        }
        /* Within the deadband no answer can be seen, so none of it counts as asked for. */
        const double u = view->iterate[i];
        const double asked = u - sofo_clamp(u, -view->deadband[i], view->deadband[i]);
        const double g = gradient[i];
        const double covered = -asked * speed / (alphas != NULL ? alphas[i] : alpha);
        slope[i] += dormancy * (g - sofo_clamp(covered, sofo_min(g, 0.0), sofo_max(g, 0.0)));
    }
}
