/* The controller's fields, which only the step and the controller's own life see. */
#ifndef SOFO_LIB_CONTROLLER_H
#define SOFO_LIB_CONTROLLER_H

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
