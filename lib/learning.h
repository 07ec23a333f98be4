/* Learning C. Each function does nothing while that is off. */
#ifndef SOFO_LIB_LEARNING_H
#define SOFO_LIB_LEARNING_H

#include "state.h"

/* Updates C from the change since the last committed step. */
void sofo_learning_commit(sofo_controller *controller);

/* Starts anew from the dense C that is set now. */
void sofo_learning_adopt(sofo_controller *controller);

/* Starts anew from the C that learning began with. */
void sofo_learning_restart(sofo_controller *controller);

void sofo_learning_state(const sofo_controller *controller, sofo_state *state);

#endif
