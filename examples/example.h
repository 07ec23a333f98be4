/* What the small examples share. */
#ifndef EXAMPLE_H
#define EXAMPLE_H

#include <sofo/sofo.h>

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

/* An example can afford to give up. A real host would keep its last setpoint and go on. */
static inline void check(const sofo_controller *controller, sofo_status status)
{
    if (status != SOFO_OK) {
        (void)fprintf(stderr, "%s: %s\n", sofo_status_name(status), sofo_last_error(controller));
        exit(EXIT_FAILURE);
    }
}

static inline sofo_controller *create(size_t n_inputs, size_t n_outputs)
{
    sofo_controller *controller;
    check(NULL, sofo_create(n_inputs, n_outputs, &controller));
    return controller;
}

static inline double uniform(double lower, double upper)
{
    return lower + (upper - lower) * rand() / RAND_MAX;
}

#endif
