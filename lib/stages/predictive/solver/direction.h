/* Newton's move for the chosen rows, within their bounds. */
#ifndef SOFO_LIB_DIRECTION_H
#define SOFO_LIB_DIRECTION_H

#include "stages/predictive/solver/workspace.h"

/* Writes the move that maximizes excess' move - move' hessian move / 2. */
void sofo_direction_find(sofo_workspace *work);

#endif
