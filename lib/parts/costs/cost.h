/* The costs' gradients. */
#ifndef SOFO_LIB_COST_H
#define SOFO_LIB_COST_H

#include "parts/part.h"

/* The gradient of one of the two costs, with 0 at the `n_missing` readings that are flagged. */
sofo_status sofo_cost_gradient(sofo_context *context, const sofo_part *cost, const double *at,
                               const uint8_t *missing, size_t n_missing, double *gradient);

#endif
