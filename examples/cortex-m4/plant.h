/* A stand-in for the field: PV inverters along one line, with a meter at each. All is per unit. */
#ifndef EXAMPLE_PLANT_H
#define EXAMPLE_PLANT_H

#include <stddef.h>

enum { AGENTS = 6, INPUTS = 2 * AGENTS };

/* How far the voltage at `meter` rises for each unit of `input`. P and Q alternate. */
double plant_sensitivity(size_t meter, size_t input);

/* Sends the setpoint, and reads powers and voltages. Each unit delivers 90 to 100% of its P. */
void plant_answer(unsigned step, const double *u, double *x, double *y);

#endif
