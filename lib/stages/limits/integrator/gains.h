/* The multipliers' step sizes. */
#ifndef SOFO_LIB_GAINS_H
#define SOFO_LIB_GAINS_H

#include "parts/problem.h"
#include "stages/view.h"

sofo_status sofo_gains_derive(void *self, sofo_problem *problem, const sofo_tuning *tuning);

#endif
