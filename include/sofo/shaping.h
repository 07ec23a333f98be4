/** @file
 * Shaping of the setpoint on its way to the plant. All of it is off by default, and the result is
 * always inside the set.
 */
#ifndef SOFO_SHAPING_H
#define SOFO_SHAPING_H

#include <sofo/controller.h>

#ifdef __cplusplus
extern "C" {
#endif

/**
 * Moves input i by at most max_change[i] a step, which is above 0 and may be infinite. A set that
 * shrinks past the setpoint overrides it. NULL switches it off. @since 1.0
 */
SOFO_API sofo_status sofo_set_rate_limit(sofo_controller *controller, const double *max_change);

/**
 * Passes the setpoint through a first-order low-pass filter that lags by `steps` steps. 0 switches
 * it off. @since 1.0
 */
SOFO_API sofo_status sofo_set_filter(sofo_controller *controller, double steps);

/**
 * Adds uniform noise within amplitudes[i] of zero to the setpoint, so that C can be learnt for
 * inputs that would rest. It depends only on the seed and the step. NULL switches it off.
 * @since 1.0
 */
SOFO_API sofo_status sofo_set_dither(sofo_controller *controller, const double *amplitudes,
                                     uint64_t seed);

#ifdef __cplusplus
}
#endif

#endif
