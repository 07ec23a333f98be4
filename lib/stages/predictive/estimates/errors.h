/* How far each output will stray from its prediction, at the stated risk. */
#ifndef SOFO_LIB_ERRORS_H
#define SOFO_LIB_ERRORS_H

#include "base/ledger.h"

enum { SOFO_N_ERROR_FIELDS = 15 };

typedef struct sofo_errors {
    sofo_ledger ledger;

    /* This step's findings, for each side: first the upper limits, then the lower ones. */
    double *factors; /* how many of the agents' deviations the margin needs */
    double *drift;   /* the margin that the disturbance needs, beyond its trend */
    double *trend;   /* how far the disturbance will go on towards the limit */
} sofo_errors;

#define SOFO_ERRORS_ARRAYS(errors, m)                                                              \
    SOFO_LEDGER_ARRAYS((errors).ledger, SOFO_N_ERROR_FIELDS, m),                                   \
        SOFO_ARRAY((errors).factors, sofo_size_product(2, m)),                                     \
        SOFO_ARRAY((errors).drift, sofo_size_product(2, m)),                                       \
        SOFO_ARRAY((errors).trend, sofo_size_product(2, m))

/* One step's errors, for each output. */
typedef struct sofo_misses {
    const double *chance;     /* what the agents' randomness added */
    const double *variance;   /* what that was expected to have */
    const double *loss;       /* what the agents added otherwise, beyond their forecast */
    const double *error;      /* the reading less its forecast; NaN if there was none */
    const double *correction; /* how much of that the forecast took in */
    const double *lag;        /* the steps by which its reading is late */
    const double *attention;  /* above 0 if it has lately steered the agents */
    const double *slack;      /* for each side: how far the output is inside that limit */
    const double *sway;       /* what the agents can do to it */
    double most_sways;        /* No error counts as larger than this many of those. */
} sofo_misses;

/* The standard deviations that a Gaussian error needs at this risk, which is above 0. */
double sofo_errors_gaussian(double risk);

void sofo_errors_learn(sofo_errors *errors, const sofo_context *context, double risk,
                       const sofo_misses *misses);

void sofo_errors_visit(const sofo_errors *errors, size_t m, const sofo_visitor *visitor);

#endif
