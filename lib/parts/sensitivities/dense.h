/* C as a matrix that can be changed in place. */
#ifndef SOFO_LIB_DENSE_H
#define SOFO_LIB_DENSE_H

#include "parts/problem.h"

/* The matrix, if C is dense; else NULL. */
double *sofo_dense_matrix(const sofo_problem *problem);

/* Makes C a dense matrix of zeros. */
sofo_status sofo_dense_install(sofo_problem *problem);

#endif
