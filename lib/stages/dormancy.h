/* Agents that have long given nothing, whose ratio of 0 would hold their setpoints for good. */
#ifndef SOFO_LIB_DORMANCY_H
#define SOFO_LIB_DORMANCY_H

#include "base/vector.h"
#include "stages/view.h"

/* Less would keep a refusing agent waiting longer; more would bias those that answer at random. */
#define SOFO_DORMANT_BELOW 0.2

/* 1 for an input that has never given anything, and 0 from a mean ratio of SOFO_DORMANT_BELOW. */
SOFO_INLINE double sofo_dormancy(sofo_moments ratios, size_t i)
{
    const double mean = ratios.mean[i];
    /* The mean square tells an agent that scatters around 0 from one that rests there. */
    const double activity = sofo_max(fabs(mean), mean * mean + ratios.variance[i]);
    return sofo_max(1.0 - activity * (1.0 / SOFO_DORMANT_BELOW), 0.0);
}

/*
 * Adds to `slope`, the gradient in u, what wakes dormant inputs. `gradient` is the one in x, and
 * `alphas` is NULL where `alpha` holds for all.
 */
void sofo_dormant_wake(const sofo_context *context, const sofo_view *view, double alpha,
                       const double *alphas, const double *gradient, double *slope);

#endif
