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

/** The meter's readings count, and come as often as is usual for it. */
#define SOFO_METER_LIVE 0
/** Its last reading made no sense, and waits for a second one. */
#define SOFO_METER_SUSPECT 1
/** It has been silent for longer than is usual for it. Nothing moves towards its limits. */
#define SOFO_METER_OVERDUE 2
/** It does not answer moves, or has lost its noise. Nothing moves towards its limits. */
#define SOFO_METER_FROZEN 3
/** It has had no usable reading for so long that the fallback has taken over. */
#define SOFO_METER_LOST 4

/** The agent gives its share of the setpoint. */
#define SOFO_AGENT_FOLLOWING 0
/** A floor or a ceiling holds it. */
#define SOFO_AGENT_SATURATED 1
/** It gave nothing when it was last asked. */
#define SOFO_AGENT_IDLE 2
/** It had no usable reading, and was taken at what its model expects. */
#define SOFO_AGENT_UNREAD 3

/**
 * Copies out what the last predictive step knew of each output: one of SOFO_METER_*; its estimate,
 * which is NaN before the first reading; that estimate's standard deviation; how many times as
 * strongly as C says it answers, from 0.5 to 16; the steps by which it is later than the inputs,
 * stated and learnt; and the steps since its last usable reading. Any array may be NULL. @since 1.2
 */
SOFO_API sofo_status sofo_get_meter_report(const sofo_controller *controller, int32_t *states,
                                           double *estimates, double *deviations, double *gains,
                                           size_t *lags, size_t *ages);

/**
 * Copies out what the last predictive step knew of each input: one of SOFO_AGENT_*; the x that it
 * went by; and how much less than its share it gives for now. sofo_get_compliance() has that share.
 * Any array may be NULL. @since 1.2
 */
SOFO_API sofo_status sofo_get_agent_report(const sofo_controller *controller, int32_t *states,
                                           double *estimates, double *shortfalls);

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
