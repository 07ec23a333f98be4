/* Narrowing an output's spread, where no margin fits it into the band. */
#ifndef SOFO_LIB_SPREAD_H
#define SOFO_LIB_SPREAD_H

#include "parts/problem.h"
#include "stages/view.h"

sofo_status sofo_spread_narrow(void *self, sofo_problem *problem, const sofo_view *view,
                               double *gradient);

#endif
