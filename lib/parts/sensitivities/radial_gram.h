/* The Gram matrix of k rows of a radial C, in time that goes with the nodes plus k^2. */
#ifndef SOFO_LIB_RADIAL_GRAM_H
#define SOFO_LIB_RADIAL_GRAM_H

#include "parts/sensitivities/gram.h"

bool sofo_radial_gram(const sofo_context *context, const sofo_part *part, const sofo_gram *gram);

#endif
