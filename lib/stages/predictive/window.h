/* How far each input may go in this step: the window that the solver works in. */
#ifndef SOFO_LIB_WINDOW_H
#define SOFO_LIB_WINDOW_H

#include "stages/predictive/levels/levels.h"
#include "stages/predictive/outlook.h"

/* Idle agents share one reserve: one of them at a time is asked as if it were awake. */
typedef struct sofo_turn {
    double input;
    double steps; /* for which it has had its turn */
} sofo_turn;

typedef struct sofo_caps {
    sofo_turn turn;
    sofo_turn next_turn;

    /* This step's findings. */
    sofo_window window;
    uint8_t *waits; /* It is idle, and it is another one's turn. */
    bool any_waits;
} sofo_caps;

#define SOFO_CAPS_ARRAYS(caps, n) SOFO_WINDOW_ARRAYS((caps).window, n), SOFO_ARRAY((caps).waits, n)

/* Draws the caps, and fits each agent's shortfall and reserve to its own. `levels` may be NULL. */
void sofo_caps_draw(sofo_caps *caps, const sofo_context *context, const sofo_outlook *outlook,
                    const sofo_levels *levels);

/* Puts in place the window of the caps and the rate limit, unless nothing narrows the set. */
void sofo_window_open(const sofo_window *window, sofo_problem *problem, const sofo_caps *caps,
                      const sofo_outlook *outlook, const sofo_levels *levels);

/* Puts an open window in place, unless there is one. */
void sofo_window_require(const sofo_window *window, sofo_problem *problem);

/*
 * Whether some input went as far as one step lets it, the way that the limits push. Then a limit
 * that is not met yet may still be.
 */
bool sofo_window_holds_back(const sofo_problem *problem, const sofo_outlook *outlook,
                            const double *point, const double *pushed, const double *u);

#endif
