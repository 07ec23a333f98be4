/* The move against the gradient. */
#ifndef SOFO_LIB_MOVE_H
#define SOFO_LIB_MOVE_H

#include "parts/problem.h"
#include "stages/view.h"

/*
 * point = iterate - alpha * (gradient + eta * iterate), except for the inputs that are held.
 * `alphas`, unless it is NULL, gives each input its own alpha.
 */
sofo_status sofo_move(const sofo_problem *problem, const sofo_view *view, double alpha,
                      const double *alphas, const double *gradient, double *point);

#endif
