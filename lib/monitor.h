/* The watch on whether the loop has settled. Each function does nothing while it is off. */
#ifndef SOFO_LIB_MONITOR_H
#define SOFO_LIB_MONITOR_H

#include "state.h"

/* Looks at the setpoint that has just been committed. */
void sofo_settling_commit(sofo_controller *controller);

void sofo_settling_restart(sofo_controller *controller);
void sofo_settling_state(const sofo_controller *controller, sofo_state *state);

#endif
