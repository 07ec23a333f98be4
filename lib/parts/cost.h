/* The costs' gradients. */
#ifndef SOFO_LIB_COST_H
#define SOFO_LIB_COST_H

#include "handle.h"

/* The gradient of one of the two costs, with 0 where the reading is missing. */
sofo_status sofo_cost_gradient(sofo_controller *controller, const sofo_part *cost, const double *at,
                               double *gradient);

#endif
