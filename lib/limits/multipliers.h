/* The limits' stage of the step. Each function does nothing while no limits are set. */
#ifndef SOFO_LIB_MULTIPLIERS_H
#define SOFO_LIB_MULTIPLIERS_H

#include "state.h"

/* Adds the multipliers to the gradient in y. `u` is where the agents stand. */
sofo_status sofo_limits_push(sofo_controller *controller, const double *u, double *force);

/* Adds to the gradient in u what narrows a spread that is too wide for its band. */
sofo_status sofo_limits_narrow_spread(sofo_controller *controller, double *gradient);

void sofo_limits_commit(sofo_controller *controller);
void sofo_limits_state(const sofo_controller *controller, sofo_state *state);

#endif
