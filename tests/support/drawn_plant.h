/* Linear plants of any size, drawn from a seed, whose outputs must stay within 0.95 and 1.05. */
#ifndef SOFO_TESTS_DRAWN_PLANT_H
#define SOFO_TESTS_DRAWN_PLANT_H

#include "support.h"

enum { DRAWN_INPUTS = 108, DRAWN_OUTPUTS = 24, DRAWN_DELAY = 3 };

/* Arrays are in the controller's units: `input_unit` and `output_unit` stand for what was 1. */
typedef struct drawn_plant {
    /* Set these before plant_draw(). */
    size_t n, m;
    bool mixed_signs; /* Otherwise C is that of inverters on a tree. */
    double peak;      /* the highest output at the targets */
    double input_unit, output_unit;
    double shortfall; /* Inputs deliver a uniform share between 1 - shortfall and 1. */
    double noise;     /* each meter's standard deviation */
    double wander;    /* that of the loads' effect on an output, in a step */
    size_t delay;
    rng random;

    double c[DRAWN_OUTPUTS * DRAWN_INPUTS];
    double offset[DRAWN_OUTPUTS];
    double scales[DRAWN_INPUTS], targets[DRAWN_INPUTS], lower[DRAWN_INPUTS], upper[DRAWN_INPUTS];
    double loads[DRAWN_INPUTS]; /* They act as the inputs do, and nobody reads them. */

    sofo_controller *controller;
    double u[DRAWN_INPUTS], x[DRAWN_INPUTS], y[DRAWN_OUTPUTS];
    double sent[DRAWN_DELAY + 1][DRAWN_INPUTS];
} drawn_plant;

void plant_draw(drawn_plant *plant);

/* Gives it a controller with costs, a box, limits and automatic steps, at `start`, without C. */
sofo_controller *plant_attach(drawn_plant *plant, int32_t method, const double *start);

/* Sets a dither of 1% of the scales, and returns the most that it can move an output. */
double plant_dither(drawn_plant *plant);

/* Fills x and y with the answer to u. */
void plant_read(drawn_plant *plant);

/* Steps from x and y, and fetches the new u. */
void plant_step(drawn_plant *plant);

/* How far the worst output is outside at this setpoint, on average, and with the loads at rest. */
double plant_violation(const drawn_plant *plant, const double *u);

double plant_cost(const drawn_plant *plant);

#endif
