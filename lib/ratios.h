/* Compliance recovery: each input's ratio x / u, and its running moments. */
#ifndef SOFO_LIB_RATIOS_H
#define SOFO_LIB_RATIOS_H

#include "state.h"

void sofo_ratios_init(sofo_controller *controller);
void sofo_ratios_recover(sofo_controller *controller);
void sofo_ratios_commit(sofo_controller *controller);
void sofo_ratios_state(const sofo_controller *controller, sofo_state *state);

#endif
