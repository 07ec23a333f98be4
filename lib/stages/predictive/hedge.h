/* Holds back the moves that are safe only if some cap gives more than it does now. */
#ifndef SOFO_LIB_HEDGE_H
#define SOFO_LIB_HEDGE_H

#include "stages/predictive/outlook.h"
#include "stages/predictive/solver/solver.h"

/* All scratch. */
typedef struct sofo_hedge {
    double *plan;
    double *inputs;
    double *sides;
} sofo_hedge;

#define SOFO_HEDGE_ARRAYS(hedge, n, m)                                                             \
    SOFO_ARRAY((hedge).plan, n), SOFO_ARRAY((hedge).inputs, n),                                    \
        SOFO_ARRAY((hedge).sides, sofo_size_product(2, m))

/*
 * Takes the workspace's solution as the plan, and draws the program's limits in by what they lose
 * if the caps' growth does not come. Says through `leans` whether the plan then breaks them.
 */
sofo_status sofo_hedge_test(const sofo_hedge *hedge, const sofo_outlook *outlook,
                            sofo_workspace *work, sofo_program *program, bool *leans);

/*
 * Has the program seek the setpoint that is nearest to the plan, with each input on its way there.
 * Narrows the problem's window, and returns multipliers to start from.
 */
sofo_duals sofo_hedge_restate(const sofo_hedge *hedge, const sofo_outlook *outlook,
                              const sofo_workspace *work, sofo_program *program);

/* The workspace's solution, unless that hardly tries the growth: then no wait would prove it. */
const double *sofo_hedge_choose(const sofo_hedge *hedge, const sofo_outlook *outlook,
                                const sofo_workspace *work);

#endif
