/* The predictive method: the paper's step, with multipliers that are solved for. */
#ifndef SOFO_LIB_PREDICTIVE_H
#define SOFO_LIB_PREDICTIVE_H

#include "stages/methods/method.h"

extern const sofo_method_type sofo_predictive_type;

sofo_status sofo_predictive_allocate(sofo_stages *stages, void **block);

/* Not in the method's table, so that a linker can drop the fit where a host never asks for it. */
sofo_status sofo_predictive_effects(sofo_stages *stages, double *found);

#endif
