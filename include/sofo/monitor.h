/** @file
 * What an operator asks of a running loop. See also sofo_get_compliance() and
 * sofo_get_limit_report().
 */
#ifndef SOFO_MONITOR_H
#define SOFO_MONITOR_H

#include <sofo/controller.h>

#ifdef __cplusplus
extern "C" {
#endif

/** Copies out the number of committed steps. @since 1.0 */
SOFO_API sofo_status sofo_get_step_count(const sofo_controller *controller, uint64_t *count);

/**
 * Writes 1 for each reading that the last committed step lacked, and 0 for the others. Either
 * array may be NULL. @since 1.0
 */
SOFO_API sofo_status sofo_get_missing(const sofo_controller *controller, uint8_t *x, uint8_t *y);

/**
 * Defines "settled": for `steps` steps, at least 1, every u[i] has stayed within tolerances[i] of
 * one value. NULL stops the watch. @since 1.0
 */
SOFO_API sofo_status sofo_set_settling(sofo_controller *controller, const double *tolerances,
                                       uint64_t steps);

/** Writes 1 if the loop has settled, and 0 if not. It needs sofo_set_settling(). @since 1.0 */
SOFO_API sofo_status sofo_get_settled(const sofo_controller *controller, int32_t *settled);

#ifdef __cplusplus
}
#endif

#endif
