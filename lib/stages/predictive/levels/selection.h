/* Choosing the levels of one step. */
#ifndef SOFO_LIB_SELECTION_H
#define SOFO_LIB_SELECTION_H

#include "stages/predictive/levels/branching.h"

/* All scratch. */
typedef struct sofo_selection {
    sofo_candidates candidates;
    sofo_fork *forks;
    double *lower; /* the window that the step came with */
    double *upper;
    double *relaxed; /* the solution without levels, and how the limits push each input there */
    double *pushes;
    double *sides; /* multipliers */
} sofo_selection;

#define SOFO_SELECTION_ARRAYS(selection, n, m)                                                     \
    SOFO_CANDIDATES_ARRAYS((selection).candidates, n),                                             \
        SOFO_ARRAY((selection).forks, sofo_most_forks(n)), SOFO_ARRAY((selection).lower, n),       \
        SOFO_ARRAY((selection).upper, n), SOFO_ARRAY((selection).relaxed, n),                      \
        SOFO_ARRAY((selection).pushes, n), SOFO_ARRAY((selection).sides, sofo_size_product(2, m))

/* See sofo_levels_choose(). */
sofo_status sofo_select(sofo_selection *selection, const sofo_levels *levels, const sofo_view *view,
                        sofo_workspace *work, double *discs, sofo_budget *budget);

#endif
