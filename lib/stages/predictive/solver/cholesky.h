/* The Cholesky factor of some rows of a matrix, kept up to date as rows come and go. */
#ifndef SOFO_LIB_CHOLESKY_H
#define SOFO_LIB_CHOLESKY_H

#include "base/context.h"

typedef struct sofo_cholesky {
    const double *matrix; /* both are packed lower triangles */
    double *factor;
    uint32_t *members; /* the rows, in the factor's order */
    size_t size;
    double *turns; /* scratch: two values for each row */
} sofo_cholesky;

void sofo_cholesky_add(const sofo_context *context, sofo_cholesky *cholesky, size_t row);

/* Removes members[place]. */
void sofo_cholesky_remove(sofo_cholesky *cholesky, size_t place);

/* Solves in place, for values in the members' order. */
void sofo_cholesky_solve(const sofo_context *context, const sofo_cholesky *cholesky,
                         double *values);

#endif
