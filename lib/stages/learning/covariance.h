/* P, the estimate's covariance over the noise's variance. It is the same for all outputs. */
#ifndef SOFO_LIB_COVARIANCE_H
#define SOFO_LIB_COVARIANCE_H

#include "stages/learning/fields.h"

void sofo_covariance_reset(const sofo_learning *learning, size_t n);

/* Returns r'Pr for the regressor r, and leaves Pr in `direction`. */
double sofo_covariance_along(const sofo_learning *learning, const sofo_context *context);

/* Then takes that sample in. `variance` is 1 + r'Pr. */
void sofo_covariance_shrink(const sofo_learning *learning, const sofo_context *context,
                            double variance);

#endif
