/** @file
 * Limits on the outputs, held on the mean or at a stated risk. They need no knowledge of the
 * compliance law and no tuning: the multipliers' steps follow from C and the step size.
 */
#ifndef SOFO_LIMITS_H
#define SOFO_LIMITS_H

#include <sofo/controller.h>

#ifdef __cplusplus
extern "C" {
#endif

/** The output's limits do not act on the setpoint. */
#define SOFO_LIMIT_FREE 0
/** A limit binds: its multiplier is not zero. */
#define SOFO_LIMIT_BINDING 1
/** A limit cannot be met. The agents do what they can, and its multiplier has stopped growing. */
#define SOFO_LIMIT_UNMET 2

/**
 * Asks for lower[j] <= y[j] <= upper[j]. An infinite limit is none. A NULL array keeps its values:
 * at first, no limit. Live, once limits have been set. @since 1.0
 */
SOFO_API sofo_status sofo_set_limits(sofo_controller *controller, const double *lower,
                                     const double *upper);

/**
 * Sets the share of steps, below 0.5, on which each output may be outside its limits. The default,
 * 0, holds the limits on the mean instead. Live. @since 1.0
 */
SOFO_API sofo_status sofo_set_limit_risk(sofo_controller *controller, double risk);

/**
 * Copies out, for each output: one of SOFO_LIMIT_*; its multiplier, above 0 at the upper limit
 * and below 0 at the lower; and the margin that the risk keeps from its limits. Any array may be
 * NULL. @since 1.0
 */
SOFO_API sofo_status sofo_get_limit_report(const sofo_controller *controller, int32_t *states,
                                           double *multipliers, double *margins);

/**
 * Asks for y[first[k]]^2 + y[second[k]]^2 <= radius[k]^2, as for apparent power or current. Both
 * outputs report the pair's state, and the size of its multiplier. No pairs removes them. It needs
 * the predictive method. Live, while `n_pairs` stays the same. @since 1.1
 */
SOFO_API sofo_status sofo_set_magnitude_limits(sofo_controller *controller, size_t n_pairs,
                                               const size_t *first, const size_t *second,
                                               const double *radius);

/**
 * When an output with a limit has had no usable reading for `steps` steps, at least 1, u goes to
 * `setpoint` until it has. The set, the levels, the shaping and the limits that are still read hold
 * meanwhile. With a fallback, a step without any reading commits, so that it counts. NULL removes
 * it. It needs the predictive method. @since 1.2
 */
SOFO_API sofo_status sofo_set_fallback(sofo_controller *controller, const double *setpoint,
                                       size_t steps);

/**
 * Bounds the work of a predictive step to so many of its solver's rounds, at least 1. The default
 * is 1000; most steps take 0 to 3. A step that runs out is still inside the set, and the next goes
 * on from there. Live. @since 1.1
 */
SOFO_API sofo_status sofo_set_work_limit(sofo_controller *controller, size_t rounds);

/**
 * Copies out the rounds that the last step took, and 1 if it finished or 0 if it ran out. Either
 * may be NULL. The other methods take no rounds. @since 1.1
 */
SOFO_API sofo_status sofo_get_work(const sofo_controller *controller, size_t *rounds,
                                   int32_t *finished);

#ifdef __cplusplus
}
#endif

#endif
