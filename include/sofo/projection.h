/** @file
 * The convex set U that setpoints stay in: everything, a callback or a built-in set, whichever was
 * set last. Built-in projections are exact: bounds hold to the bit, and a radius to rounding.
 * Bounds may be infinite. An empty set is refused.
 */
#ifndef SOFO_PROJECTION_H
#define SOFO_PROJECTION_H

#include <sofo/controller.h>

#ifdef __cplusplus
extern "C" {
#endif

/** Writes the point of the set that is nearest to the `n` values `point`. */
typedef int32_t (*sofo_project_fn)(void *user, uint64_t step, size_t n, const double *point,
                                   double *projected);

/**
 * Sets the projection. NULL restores the default, no constraint. With limits, a rate limit, a
 * filter or a dither, a step may call it more than once. Live. @since 1.0
 */
SOFO_API sofo_status sofo_set_projection(sofo_controller *controller, sofo_project_fn project,
                                         void *user);

/**
 * Sets U to lower[i] <= u[i] <= upper[i]. A NULL array keeps its values: at first, no bound.
 * Live. @since 1.0
 */
SOFO_API sofo_status sofo_set_projection_box(sofo_controller *controller, const double *lower,
                                             const double *upper);

/**
 * Sets U to the points within `radius` of `center`. A NULL center keeps its values: at first,
 * zeros. Live. @since 1.0
 */
SOFO_API sofo_status sofo_set_projection_ball(sofo_controller *controller, const double *center,
                                              double radius);

/**
 * Sets U to a fleet of n_inputs / 2 inverters. Inverter k has P = u[2k] and Q = u[2k + 1], with
 * p_min[k] <= P <= p_max[k], q_min[k] <= Q <= q_max[k] and P^2 + Q^2 <= rating[k]^2. A NULL array
 * keeps its values: at first, a p_min of 0 and no other bound. Live. @since 1.0
 */
SOFO_API sofo_status sofo_set_projection_inverters(sofo_controller *controller, const double *p_min,
                                                   const double *p_max, const double *q_min,
                                                   const double *q_max, const double *rating);

/**
 * Makes u[i] either 0, or of the size least[i] plus a whole number of increment[i]. An increment of
 * 0 is continuous. A NULL array is zeros. It needs the predictive method, and is refused with a
 * ball, a projection callback, a filter, a dither or learning. @since 1.1
 */
SOFO_API sofo_status sofo_set_levels(sofo_controller *controller, const double *least,
                                     const double *increment);

/**
 * Keeps at least steps[i] steps between the switchings of an input with levels: its starts and
 * stops if least[i] is above increment[i], and else all its changes. It goes towards 0 sooner only
 * if the set or a limit demands that. NULL restores the default, none. @since 1.1
 */
SOFO_API sofo_status sofo_set_dwell(sofo_controller *controller, const size_t *steps);

#ifdef __cplusplus
}
#endif

#endif
