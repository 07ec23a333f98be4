/* The rate limit, the filter and the dither. Each function does nothing while they are off. */
#ifndef SOFO_LIB_SHAPING_H
#define SOFO_LIB_SHAPING_H

#include "state.h"

/* Where the descent stands: the setpoint before the filter and the dither. */
const double *sofo_shaping_iterate(const sofo_controller *controller);

/* The steps by which the filter lags. */
double sofo_shaping_lag(const sofo_controller *controller);

/* The share of its last move that the rate limit let through. */
double sofo_shaping_pace(const sofo_controller *controller);

/* Turns the descent's next point, which is in the set, into the next setpoint. */
sofo_status sofo_shaping_apply(sofo_controller *controller, double *next);

void sofo_shaping_commit(sofo_controller *controller);

/* Puts the descent and the filter at the setpoint. */
void sofo_shaping_restart(sofo_controller *controller);

void sofo_shaping_state(const sofo_controller *controller, sofo_state *state);

#endif
