/* How much more strongly the plant answers than C says. */
#ifndef SOFO_LIB_GAIN_H
#define SOFO_LIB_GAIN_H

#include "base/state.h"

/* A gain below 1 only slows the loop, and is not used: a false one would make it ring. */
#define SOFO_MOST_GAIN 16.0

typedef struct sofo_gain {
    double value;
    double support; /* the weight of the moves that set it; smaller ones do little to unset it */

    /* Of the recent slopes, each weighted by the square of its move. */
    double weight;
    double mean;
    double variance;
    double concentration; /* the sum of the squared shares: one over the number that count */
} sofo_gain;

/* Takes in a step whose outputs moved by `slope` times what C said, in moves of this `weight`. */
void sofo_gain_learn(sofo_gain *gain, double slope, double weight);

void sofo_gain_visit(sofo_gain *gain, const sofo_visitor *visitor);

#endif
