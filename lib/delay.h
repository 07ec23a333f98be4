/* A stated measurement delay: the setpoints that readings have yet to answer. */
#ifndef SOFO_LIB_DELAY_H
#define SOFO_LIB_DELAY_H

#include "state.h"

typedef struct sofo_history {
    double *setpoints; /* a ring of `delay` rows, indexed by the step */
} sofo_history;

/* The setpoint that this step's readings answer. */
static inline double *sofo_delay_answered(const sofo_controller *controller)
{
    if (controller->delay == 0) {
        return controller->setpoint;
    }
    const size_t row = (size_t)(controller->step % controller->delay);
    return controller->history->setpoints + row * controller->n_inputs;
}

/* Takes the plant to have always had the current setpoint. */
void sofo_delay_restart(sofo_controller *controller);
void sofo_delay_commit(sofo_controller *controller);
void sofo_delay_state(const sofo_controller *controller, sofo_state *state);

#endif
