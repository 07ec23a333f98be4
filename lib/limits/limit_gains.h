/* The multipliers' step sizes. */
#ifndef SOFO_LIB_LIMIT_GAINS_H
#define SOFO_LIB_LIMIT_GAINS_H

#include "handle.h"

/* Needs the tuning's step sizes. */
sofo_status sofo_limit_gains_derive(sofo_controller *controller);

#endif
