/* The readings, checked, with stand-ins for those that are missing. */
#ifndef SOFO_LIB_READINGS_H
#define SOFO_LIB_READINGS_H

#include "base/allocation.h"
#include "stages/stage.h"

typedef struct sofo_readings {
    sofo_measure_fn measure;
    void *measure_user;

    /* This step's. */
    double *x;
    double *y;
    sofo_missing missing;

    /* State. */
    double *last_y;
    sofo_missing last_missing;
} sofo_readings;

#define SOFO_READINGS_ARRAYS(readings, n, m)                                                       \
    SOFO_ARRAY((readings).x, n), SOFO_ARRAY((readings).y, m), SOFO_ARRAY((readings).missing.x, n), \
        SOFO_ARRAY((readings).missing.y, m), SOFO_ARRAY((readings).last_y, m),                     \
        SOFO_ARRAY((readings).last_missing.x, n), SOFO_ARRAY((readings).last_missing.y, m)

void sofo_readings_init(sofo_stages *stages, sofo_readings *readings);

/* Fills readings->x and readings->y from the measurement callback. */
sofo_status sofo_readings_measure(sofo_readings *readings, sofo_context *context,
                                  const double *setpoint);

/*
 * Takes the readings in, and shows them in the view, from whose answered setpoint and moments the
 * stand-ins come. A coordinator passes no x.
 */
sofo_status sofo_readings_take(sofo_readings *readings, const sofo_context *context,
                               const double *x, const double *y, sofo_view *view);

/* An agent's readings: an input whose signal is lost counts as not read. */
sofo_status sofo_readings_take_local(sofo_readings *readings, const sofo_context *context,
                                     const double *x, const double *signal, double *taken_signal,
                                     sofo_view *view);

#endif
