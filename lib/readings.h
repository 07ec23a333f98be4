/* The first stage: the readings, checked, with stand-ins for those that are missing. */
#ifndef SOFO_LIB_READINGS_H
#define SOFO_LIB_READINGS_H

#include "handle.h"

/* Fills controller->x and controller->y from the measurement callback. */
sofo_status sofo_readings_measure(sofo_controller *controller);

/* Takes the readings into controller->x and controller->y. A coordinator passes no x. */
sofo_status sofo_readings_take(sofo_controller *controller, const double *x, const double *y);

/* An agent's readings: an input whose signal is lost counts as not read. */
sofo_status sofo_readings_take_local(sofo_controller *controller, const double *x,
                                     const double *signal, double *taken_signal);

void sofo_readings_commit(sofo_controller *controller);

#endif
