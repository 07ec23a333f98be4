/* Agents that have long given nothing, whose ratio of 0 would hold their setpoints for good. */
#ifndef SOFO_LIB_DORMANCY_H
#define SOFO_LIB_DORMANCY_H

#include "stages/view.h"

/* Up to 1, for an input that has long given nothing and gives nothing now. Else 0. */
double sofo_dormancy(const sofo_view *view, size_t i);

/*
 * Adds to `slope`, the gradient in u, what wakes dormant inputs. `gradient` is the one in x, and
 * `alphas` is NULL where `alpha` holds for all.
 */
void sofo_dormant_wake(const sofo_context *context, const sofo_view *view, double alpha,
                       const double *alphas, const double *gradient, double *slope);

#endif
