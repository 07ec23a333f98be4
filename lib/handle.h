/* The controller's fields. In a file named like a public header, abidw would count them in. */
#ifndef SOFO_LIB_HANDLE_H
#define SOFO_LIB_HANDLE_H

#include "stages/ratios.h"
#include "stages/readings.h"
#include "stages/setpoint.h"
#include "stages/stage.h"
#include "stages/steps/step_size.h"

struct sofo_controller {
    sofo_stages stages; /* first: see sofo_context_of() */

    /* The data of the stages that are always on. */
    sofo_setpoint setpoint;
    sofo_readings readings;
    sofo_ratios ratios;
    sofo_step_size step_size;

    /* The step's scratch. */
    double *output_gradient;
    double *gradient; /* in x, then the point to project */
};

#endif
