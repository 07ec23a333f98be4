/* The learnt C's columns, against those that were given. */
#ifndef SOFO_LIB_COLUMNS_H
#define SOFO_LIB_COLUMNS_H

#include "parts/problem.h"

void sofo_columns_compare(const void *self, const sofo_problem *problem, double *effects);

#endif
