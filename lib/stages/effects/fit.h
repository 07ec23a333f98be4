/* The effects that explain the evidence. All of this work is done when the host asks. */
#ifndef SOFO_LIB_FIT_H
#define SOFO_LIB_FIT_H

#include "stages/effects/traces.h"

enum { SOFO_MOST_SUSPECTS = 4 };

/* All scratch. */
typedef struct sofo_fit {
    sofo_traces traces;
    double *products; /* a row for each suspect: its trace times each trace */
    double *effects;
} sofo_fit;

#define SOFO_FIT_ARRAYS(fit, n, m)                                                                 \
    SOFO_TRACES_ARRAYS((fit).traces, n, m),                                                        \
        SOFO_ARRAY((fit).products, sofo_size_product(SOFO_MOST_SUSPECTS, (n) + 1)),                \
        SOFO_ARRAY((fit).effects, n)

/* The traces' weights come in as for sofo_traces_open(). `effects` is written only on success. */
sofo_status sofo_fit_effects(sofo_fit *fit, sofo_problem *problem, const sofo_evidence *evidence,
                             double *effects);

#endif
