/* How far to go along Newton's move. */
#ifndef SOFO_LIB_LINE_SEARCH_H
#define SOFO_LIB_LINE_SEARCH_H

#include "stages/predictive/solver/workspace.h"

/*
 * Writes a share of the move that raises the dual, and leaves its point and setpoint in the trial
 * arrays. The share is 0 if the move does not lead uphill.
 */
sofo_status sofo_line_search(sofo_workspace *work, double *share);

#endif
