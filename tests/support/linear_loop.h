/* A linear plant, y = C x + offset, in closed loop with a controller. */
#ifndef SOFO_TESTS_LINEAR_LOOP_H
#define SOFO_TESTS_LINEAR_LOOP_H

#include "support.h"

enum { MOST = 8, LONGEST_DELAY = 20 };

typedef struct loop {
    size_t n, m;
    double c[MOST * MOST];
    double offset[MOST];
    double shortfall[MOST]; /* Input i delivers a uniform share between 1 - shortfall[i] and 1. */
    double noise;           /* the standard deviation on y */
    size_t delay;
    rng random;

    sofo_controller *controller;
    double u[MOST], x[MOST], y[MOST];
    double sent[LONGEST_DELAY + 1][MOST];
} loop;

/* Means over a run. */
typedef struct tally {
    double u[MOST], y[MOST], multipliers[MOST];
    double least_y[MOST], most_y[MOST];
} tally;

/* Gives `plant` a controller that knows its C and its delay, with automatic steps. */
sofo_controller *attach(loop *plant);

/* Fills x and y with the answer to u. */
void answer(loop *plant);

/* Steps from x and y, and fetches the new u. */
void advance(loop *plant);

tally run(loop *plant, size_t steps);

#endif
