/* How each output answers C x: by how many steps later than stated, and how much more strongly. */
#ifndef SOFO_LIB_RESPONSE_H
#define SOFO_LIB_RESPONSE_H

#include "base/allocation.h"
#include "base/state.h"
#include "stages/predictive/constants.h"

/* Timing t < SOFO_AS_READ is a lag of t steps. At that one, a move shows when x reads it. */
enum { SOFO_AS_READ = MOST_LAG + 1, SOFO_N_TIMINGS };

/* Sums over the recent changes of a reading, and the moves that each timing expects of it. */
typedef struct sofo_response {
    /* With each sample cut to size 1, so that no single load step passes for an echo. */
    double changes; /* their squares */
    double moves[SOFO_N_TIMINGS];
    double products[SOFO_N_TIMINGS];

    /* Of the slopes at the present timing, each weighted by the square of its move. */
    double weight;
    double slope;
    double variance;
    double last_move;
    double concentration; /* the sum of the squared shares: one over the number that count */

    double unseen[SOFO_N_TIMINGS]; /* the moves since the reading last changed */
} sofo_response;

typedef struct sofo_fitted {
    double gain;
    size_t timing;
} sofo_fitted;

/*
 * Takes in a `change` of the reading, which answers the moves in `unseen`, and returns the model
 * that now fits. `ramp` is the change that the disturbance would make if it went on as it did.
 */
sofo_fitted sofo_response_learn(sofo_response *self, sofo_fitted model, double change, double ramp,
                                double least_move);

void sofo_response_visit(sofo_response *responses, size_t m, const sofo_visitor *visitor);

#endif
