/* How far each input may go in this step: the window that the solver works in. */
#ifndef SOFO_LIB_LEEWAY_H
#define SOFO_LIB_LEEWAY_H

#include "stages/predictive/levels/levels.h"
#include "stages/predictive/outlook.h"

/* A setpoint will come down to its cap, so this cuts each shortfall to what stays missing then. */
void sofo_leeway_trim(const sofo_problem *problem, const sofo_outlook *outlook,
                      const sofo_levels *levels, double *offset);

/* Fills `window` and puts it in place, unless nothing narrows the set. `levels` may be NULL. */
void sofo_leeway_open(const sofo_window *window, sofo_problem *problem, const sofo_outlook *outlook,
                      const sofo_levels *levels);

/*
 * Whether some input went as far as one step lets it, the way that the limits push. Then a limit
 * that is not met yet may still be.
 */
bool sofo_leeway_holds_back(const sofo_problem *problem, const sofo_outlook *outlook,
                            const double *point, const double *pushed, const double *u);

#endif
