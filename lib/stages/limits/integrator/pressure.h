/* The integrator's share of a step. */
#ifndef SOFO_LIB_PRESSURE_H
#define SOFO_LIB_PRESSURE_H

#include "parts/problem.h"
#include "stages/view.h"

/* Writes the next state, and adds the multipliers to `force`. */
sofo_status sofo_pressure_push(void *self, sofo_problem *problem, const sofo_view *view,
                               double *force);

#endif
