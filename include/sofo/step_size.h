/** @file
 * The step size alpha: fixed or automatic. A controller does not step until it has one.
 */
#ifndef SOFO_STEP_SIZE_H
#define SOFO_STEP_SIZE_H

#include <sofo/controller.h>

#ifdef __cplusplus
extern "C" {
#endif

/** Sets one fixed step size, above 0, for all inputs. Live. @since 1.0 */
SOFO_API sofo_status sofo_set_step_size(sofo_controller *controller, double alpha);

/**
 * Derives the step sizes from the costs' curvature, C and the delay, and again whenever those
 * change. Each agent gets its own: an inverter, or one input of a box or of no set. A ball or a
 * projection callback ties all inputs together, so they share one. Under the predictive method, an
 * inverter's P and Q share the shorter of their steps only if those are within a factor of 5. Costs
 * that are callbacks need sofo_set_curvature(). @since 1.0
 */
SOFO_API sofo_status sofo_set_step_size_auto(sofo_controller *controller);

/**
 * Copies out the step size that each input would take now. The predictive method gives that at full
 * compliance, and infinity where there is no curvature, so that the set sizes the step. @since 1.0
 */
SOFO_API sofo_status sofo_get_step_sizes(sofo_controller *controller, double *alpha);

/**
 * States that readings answer the setpoint of `steps` steps before the current one. Ratios are
 * taken against that setpoint, and automatic steps shrink to stay stable. The default is 0.
 * @since 1.0
 */
SOFO_API sofo_status sofo_set_delay(sofo_controller *controller, size_t steps);

/**
 * States that output j is read steps[j] steps later than the inputs. The predictive method also
 * finds up to 12 more by itself; the others shrink their automatic steps. It is refused with
 * learning. NULL restores the default, 0. @since 1.1
 */
SOFO_API sofo_status sofo_set_output_delays(sofo_controller *controller, const size_t *steps);

#ifdef __cplusplus
}
#endif

#endif
