/* Whether the agents can still do anything for the outputs that are beyond their limits. */
#ifndef SOFO_LIB_REACH_H
#define SOFO_LIB_REACH_H

#include "handle.h"

/* At the end of a window, gives or clears each output's next strike. */
sofo_status sofo_reach_judge(sofo_controller *controller, const double *u);

#endif
