/* The method that descends along the expected gradient. */
#ifndef SOFO_LIB_DENOISED_H
#define SOFO_LIB_DENOISED_H

#include "stages/methods/method.h"

extern const sofo_method_type sofo_denoised_type;

sofo_status sofo_denoised_allocate(sofo_stages *stages, void **block);

#endif
