/* Setpoints on the levels, and the best of them so far. */
#ifndef SOFO_LIB_CANDIDATES_H
#define SOFO_LIB_CANDIDATES_H

#include "stages/predictive/levels/levels.h"

/* All scratch. */
typedef struct sofo_candidates {
    const sofo_levels *levels;
    sofo_workspace *work;
    sofo_budget *budget;

    /* The window before any choice. */
    double *lower;
    double *upper;

    double *best;
    bool found;
    sofo_verdict verdict;
    double ideal; /* the cost without limits or levels, and that with all agents off */
    double idle;
    size_t stuck; /* an input for which the set had no level */
} sofo_candidates;

#define SOFO_CANDIDATES_ARRAYS(candidates, n)                                                      \
    SOFO_ARRAY((candidates).lower, n), SOFO_ARRAY((candidates).upper, n),                          \
        SOFO_ARRAY((candidates).best, n)

/* Puts the problem's window back to what it was before any choice. */
void sofo_candidates_reopen(const sofo_candidates *candidates);

/* Solves within the problem's window. That counts as a round even if it needs none. */
sofo_status sofo_candidates_solve(const sofo_candidates *candidates);

/* Whether this is clearly better than the best. A near tie stays as it is, so nothing chatters. */
bool sofo_candidates_beaten_by(const sofo_candidates *candidates, sofo_verdict verdict);

/* Takes the solver's setpoint as the best. */
void sofo_candidates_adopt(sofo_candidates *candidates, sofo_verdict verdict);

/* How far the solver's setpoint is outside the window at this input, beyond rounding. */
double sofo_candidates_overhang(const sofo_candidates *candidates, size_t i);

/*
 * Rounds `values`, solves for the continuous inputs, and adopts the result if it is better. Without
 * `pushes` it takes the nearest levels. With them it rounds the way that the limits push, except,
 * if `lends`, where what earlier inputs gave up pays for the other way.
 */
sofo_status sofo_candidates_round(sofo_candidates *candidates, const double *values,
                                  const double *pushes, bool lends);

#endif
