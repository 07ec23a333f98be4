/** @file
 * Local control: the step split between a coordinator, which reads the outputs, and one small
 * controller for each agent, which reads its own inputs. Both halves are transactions.
 */
#ifndef SOFO_LOCAL_H
#define SOFO_LOCAL_H

#include <sofo/controller.h>

#ifdef __cplusplus
extern "C" {
#endif

/**
 * The coordinator's half: writes the n_inputs values C'(grad g_y(y) + multipliers) to `signal`.
 * Set the controller up as a central one. `u` holds the agents' setpoints, which limits need to
 * tell whether they can be met; without limits it may be NULL. Learning and the denoised gradient
 * need x, and are refused. @since 1.0
 */
SOFO_API sofo_status sofo_step_coordinator(sofo_controller *controller, const double *u,
                                           const double *y, double *signal);

/**
 * An agent's half, on a controller with no outputs: steps from its reading `x` and its part of the
 * coordinator's signal. NaN in either holds that input. Automatic steps and the denoised gradient
 * need C, and are refused: take the step size from sofo_get_step_sizes() on the coordinator.
 * @since 1.0
 */
SOFO_API sofo_status sofo_step_local(sofo_controller *controller, const double *x,
                                     const double *signal);

#ifdef __cplusplus
}
#endif

#endif
