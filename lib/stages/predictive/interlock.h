/* Holds back the moves that are safe only if a cap gives more, or a jump of a reading is true. */
#ifndef SOFO_LIB_INTERLOCK_H
#define SOFO_LIB_INTERLOCK_H

#include "stages/predictive/outlook.h"
#include "stages/predictive/solver/solver.h"

/* All scratch. */
typedef struct sofo_interlock {
    const sofo_program *stated;
    double *plan;   /* the solution of that program */
    double penalty; /* the plan's */
    bool is_urgent; /* A limit is broken for a second step, so the others make room meanwhile. */
    double *tried;  /* the part of the plan's growth that is asked for now */

    /* Seeks the setpoint nearest to the plan that keeps the limits whether or not that comes. */
    sofo_program program;
    sofo_duals duals;
    double *bounds;
    double *inputs;
} sofo_interlock;

#define SOFO_INTERLOCK_ARRAYS(self, n, m)                                                          \
    SOFO_ARRAY((self).plan, n), SOFO_ARRAY((self).duals.sides, sofo_size_product(2, m)),           \
        SOFO_ARRAY((self).bounds, sofo_size_product(2, m)), SOFO_ARRAY((self).inputs, n),          \
        SOFO_ARRAY((self).tried, n)

/*
 * Takes the workspace's solution as the plan, and says whether it leans on anything unproved. If
 * so, the workspace is ready to solve the interlock's program.
 */
sofo_status sofo_interlock_open(sofo_interlock *self, const sofo_outlook *outlook,
                                sofo_workspace *work, bool *leans);

/* An interlock only delays: this narrows the window to each input's way to the plan. */
void sofo_interlock_confine(const sofo_interlock *self, const sofo_outlook *outlook,
                            const sofo_problem *problem);

/*
 * Returns the setpoint to take: the workspace's solution if it gets anywhere, or else the plan if
 * all that it leans on have begun to give. Otherwise it returns NULL, and the workspace is ready to
 * seek the least move that keeps the stated limits, and asks each of those for its headroom.
 */
const double *sofo_interlock_choose(sofo_interlock *self, const sofo_outlook *outlook,
                                    sofo_workspace *work);

#endif
