/* Outputs that are stated to be read later than the inputs: the moves that they have yet to show.
 */
#ifndef SOFO_LIB_OUTPUT_DELAYS_H
#define SOFO_LIB_OUTPUT_DELAYS_H

#include "stages/stage.h"

typedef struct sofo_output_delays {
    size_t longest; /* above 0 */
    size_t *steps;
    double *moves;  /* a ring of `longest` rows, indexed by the step */
    double *newest; /* scratch; 0 under a method that does not predict */
} sofo_output_delays;

/* Turns this step's moves into those that the readings show, and adds the rest to `pending`. */
void sofo_output_delays_pass(const sofo_output_delays *delays, const sofo_context *context,
                             double *moves, double *pending);

#endif
