/* Keeping limits with multipliers that integrate each violation. */
#ifndef SOFO_LIB_INTEGRATOR_H
#define SOFO_LIB_INTEGRATOR_H

#include "stages/stage.h"

/* Fills the multipliers' slot. The bounds are read at every step, and must outlive the stage. */
sofo_status sofo_integrator_install(sofo_stages *stages, const double *lower, const double *upper);

#endif
