/* The LU factors of a sparse complex matrix, from KLU. */
#ifndef FEEDER_FLOW_FACTORS_H
#define FEEDER_FLOW_FACTORS_H

#include "flow/phasor.h"
#include "text/report.h"

/* Square, in compressed columns, with no entry twice. */
typedef struct feeder_sparse {
    int n;
    int *starts, *rows;
    phasor *values;
} feeder_sparse;

typedef struct feeder_factors feeder_factors;

feeder_factors *feeder_factors_create(const feeder_sparse *matrix, const feeder_report *report);
void feeder_factors_destroy(feeder_factors *lu);

/* Turns the right-hand side into the solution. Allocates nothing. */
void feeder_factors_solve(feeder_factors *lu, phasor *vector);

#endif
