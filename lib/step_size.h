/* The step size: fixed, or automatic. */
#ifndef SOFO_LIB_STEP_SIZE_H
#define SOFO_LIB_STEP_SIZE_H

#include "handle.h"

sofo_status sofo_step_size_check(const sofo_controller *controller);

/* The automatic step sizes for this step. The tuning must be current. */
const double *sofo_step_sizes_now(const sofo_controller *controller);

#endif
