/* How far each output will stray from its prediction, at the stated risk. */
#ifndef SOFO_LIB_QUANTILES_H
#define SOFO_LIB_QUANTILES_H

#include "base/ledger.h"

enum { SOFO_N_QUANTILE_FIELDS = 24 };

typedef struct sofo_quantiles {
    sofo_ledger ledger;

    /* This step's findings, for each side: first the upper limits, then the lower ones. */
    double *factors; /* how many of the agents' deviations the margin needs */
    double *drift;   /* the margin that the disturbance needs, beyond its trend */
    double *trend;   /* how far the disturbance will go on towards the limit */
} sofo_quantiles;

#define SOFO_QUANTILES_ARRAYS(self, m)                                                             \
    SOFO_LEDGER_ARRAYS((self).ledger, SOFO_N_QUANTILE_FIELDS, m),                                  \
        SOFO_ARRAY((self).factors, sofo_size_product(2, m)),                                       \
        SOFO_ARRAY((self).drift, sofo_size_product(2, m)),                                         \
        SOFO_ARRAY((self).trend, sofo_size_product(2, m))

/* One step's errors, for each output. */
typedef struct sofo_errors {
    const double *chance;     /* what the agents' randomness added */
    const double *variance;   /* what that was expected to have */
    const double *upset;      /* what the agents added otherwise */
    const double *innovation; /* NaN if there was none */
    const double *correction; /* how much of that the observer took in */
    const double *lag;        /* the steps by which its reading is late */
    const double *interval;   /* the usual steps from one reading to the next */
    const double *stretch;    /* how much farther it strays for the age of its reading */
    const double *attention;  /* above 0 if it has lately steered the agents */
    const double *slack;      /* for each side: how far the output is inside that limit */
    const double *authority;  /* what the agents can do to it */
    double most_authority;    /* No error counts as larger than this many of those. */
    double n_random;          /* agents with a random share */
} sofo_errors;

void sofo_quantiles_learn(sofo_quantiles *self, const sofo_context *context, double risk,
                          const sofo_errors *errors);

/* After sofo_quantiles_learn(): forgets the errors of one output, as those of another model. */
void sofo_quantiles_restart(const sofo_quantiles *self, size_t m, size_t output);

/* For errors that were learnt without their extremes: keeps those from cutting the margins. */
void sofo_quantiles_assume_records(const sofo_quantiles *self, size_t m);

void sofo_quantiles_visit(const sofo_quantiles *self, size_t m, const sofo_visitor *visitor);

#endif
