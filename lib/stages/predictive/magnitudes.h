/* Limits on the magnitude of pairs of outputs. */
#ifndef SOFO_LIB_MAGNITUDES_H
#define SOFO_LIB_MAGNITUDES_H

#include "base/ledger.h"
#include "stages/predictive/solver/program.h"
#include "stages/stage.h"

typedef struct sofo_magnitudes {
    size_t n_pairs;
    double *radius;
    sofo_disc *discs; /* Only their outputs are settings; the rest is each step's. */
    sofo_ledger multipliers;

    /* Scratch. */
    double *margins;
    double *trial_multipliers;
    double *interlock_multipliers;
    sofo_disc *interlock_discs;
} sofo_magnitudes;

#endif
