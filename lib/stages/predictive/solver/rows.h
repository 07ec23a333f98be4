/* The limits and the goals as rows of the dual problem. */
#ifndef SOFO_LIB_ROWS_H
#define SOFO_LIB_ROWS_H

#include "stages/predictive/solver/workspace.h"

/* Finds the sides that have a multiplier or, if all outputs are predicted, are past their bound. */
void sofo_find_live(sofo_workspace *work, bool all_predicted);

/* The limits that may matter are those sides, and all discs. */
static inline size_t sofo_n_live(const sofo_workspace *work)
{
    return work->n_live + work->program->n_discs;
}

/* The limits are numbered through: first all sides, then the discs. */
static inline size_t sofo_live_limit(const sofo_workspace *work, size_t k)
{
    return k < work->n_live ? work->live[k]
                            : 2 * work->problem->context.n_outputs + k - work->n_live;
}

/* Where a limit stands at the predicted levels. */
typedef struct sofo_standing {
    double multiplier;
    double cap; /* the most that the multiplier may be */
    double excess;
    double turn; /* of a disc: how far the level lies across the multiplier's direction */
    double tolerance;
    double norm;
    double size;
} sofo_standing;

sofo_standing sofo_stand(const sofo_workspace *work, size_t limit);

/* Its cap keeps the multiplier from doing more. */
static inline bool sofo_is_unmet(sofo_standing standing)
{
    return standing.multiplier >= standing.cap && standing.excess > standing.tolerance;
}

/* Appends the row of a side or a goal, or the two of a disc, and lists their outputs. */
void sofo_add_limit_rows(sofo_workspace *work, size_t limit);
void sofo_add_goal_row(sofo_workspace *work, size_t goal);

/* Fills in the rows from the predicted levels, and says whether all are within tolerance. */
bool sofo_rows_describe(sofo_workspace *work);

/* Moves the rows' multipliers by t times `move`. */
void sofo_rows_move(sofo_workspace *work, double t);

/*
 * Fits all multipliers under their caps, and finds the setpoint that answers them. `warm` says that
 * they come from another problem, with other caps.
 */
sofo_status sofo_rows_place(sofo_workspace *work, bool warm);

#endif
