/* Choosing the rows of a round. */
#ifndef SOFO_LIB_ROW_CHOICE_H
#define SOFO_LIB_ROW_CHOICE_H

#include "stages/predictive/solver/workspace.h"

/* Takes the goals, and the limits that bind. If all levels are predicted, also those that should.
 */
void sofo_choose_rows(sofo_workspace *work, bool all_predicted);

#endif
