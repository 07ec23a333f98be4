/* Holds back the moves that are safe only if some cap gives more than it does now. */
#ifndef SOFO_LIB_INTERLOCK_H
#define SOFO_LIB_INTERLOCK_H

#include "stages/predictive/outlook.h"
#include "stages/predictive/solver/solver.h"

/* All scratch. */
typedef struct sofo_interlock {
    const sofo_program *stated;
    double *plan;   /* the solution of that program */
    double penalty; /* the plan's */

    /* Seeks the setpoint nearest to the plan that keeps the limits if no growth comes. */
    sofo_program program;
    sofo_duals duals;
    double *bounds;
    double *inputs;
} sofo_interlock;

#define SOFO_INTERLOCK_ARRAYS(interlock, n, m)                                                             \
    SOFO_ARRAY((interlock).plan, n), SOFO_ARRAY((interlock).duals.sides, sofo_size_product(2, m)),         \
        SOFO_ARRAY((interlock).bounds, sofo_size_product(2, m)), SOFO_ARRAY((interlock).inputs, n)

/*
 * Takes the workspace's solution as the plan, and says whether it leans on growth. If so, the
 * workspace is ready to solve the interlock's program.
 */
sofo_status sofo_interlock_open(sofo_interlock *interlock, const sofo_outlook *outlook, sofo_workspace *work,
                            bool *leans);

/* An interlock only delays: this narrows the window to each input's way to the plan. */
void sofo_interlock_confine(const sofo_interlock *interlock, const sofo_outlook *outlook,
                        const sofo_problem *problem);

/*
 * The workspace's solution, or else the plan: if that solution keeps the stated limits less well,
 * or hardly tries the growth, so that no wait would prove it.
 */
const double *sofo_interlock_choose(const sofo_interlock *interlock, const sofo_outlook *outlook,
                                sofo_workspace *work);

#endif
