/* Solves a program through its multipliers. */
#ifndef SOFO_LIB_SOLVER_H
#define SOFO_LIB_SOLVER_H

#include "stages/predictive/solver/workspace.h"

/* The rounds that one step may still take, over all of its solves. */
typedef struct sofo_budget {
    size_t rounds;
    bool ran_out;
} sofo_budget;

/* Readies the workspace. The solves start from `duals`, and leave theirs there. */
void sofo_solver_open(sofo_workspace *work, sofo_problem *problem, const sofo_program *program,
                      sofo_duals *duals);

/* Leaves the setpoint in work->u, and all outputs predicted, also if the budget runs out. */
sofo_status sofo_solve(sofo_workspace *work, sofo_budget *budget);

/* As sofo_solve(), and finds the severity at which limits that cannot be met are given up. */
sofo_status sofo_solve_and_weigh(sofo_workspace *work, sofo_budget *budget);

/* Takes `u` as the solution, whatever the multipliers, and predicts all outputs for it. */
sofo_status sofo_solver_settle_on(sofo_workspace *work, const double *u);

/* What the solution costs, apart from a constant, and what its violations are worth. */
typedef struct sofo_verdict {
    double cost;
    double penalty;
} sofo_verdict;

sofo_verdict sofo_solver_verdict(const sofo_workspace *work);

#endif
