/* The methods: each turns the gradient in x into a gradient in u. */
#ifndef SOFO_LIB_METHOD_H
#define SOFO_LIB_METHOD_H

#include "handle.h"

extern const sofo_part_type sofo_stochastic_type;
extern const sofo_part_type sofo_denoised_type;

static inline bool sofo_is_denoised(const sofo_controller *controller)
{
    return controller->compliance.type == &sofo_denoised_type;
}

#endif
