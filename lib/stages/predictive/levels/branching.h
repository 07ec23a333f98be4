/* Branch and bound over the levels, depth first. */
#ifndef SOFO_LIB_BRANCHING_H
#define SOFO_LIB_BRANCHING_H

#include "stages/predictive/levels/candidates.h"

/* An input whose solution lay between two levels: its window is cut above the one or below the
 * other. */
typedef struct sofo_fork {
    size_t input;
    double window[2]; /* as it was */
    double levels[2];
    bool up; /* the side in hand */
    int sides_left;
    sofo_verdict bound;
} sofo_fork;

static inline size_t sofo_most_forks(size_t n)
{
    return sofo_size_product(3, n + 2);
}

/* `current` is the setpoint that the agents have. It says through `whole` whether it saw all. */
sofo_status sofo_branch(sofo_candidates *candidates, sofo_fork *forks, const double *current,
                        bool *whole);

#endif
