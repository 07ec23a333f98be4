/* What a predictive step knows before it plans. */
#ifndef SOFO_LIB_OUTLOOK_H
#define SOFO_LIB_OUTLOOK_H

#include "stages/predictive/estimates/observers.h"
#include "stages/predictive/magnitudes.h"

typedef struct sofo_outlook {
    const sofo_view *view;
    const sofo_scales *scales;
    const sofo_actuators *agents;
    const sofo_observers *meters;

    /* NULL where they are not set. */
    const sofo_bounds *bounds;
    const sofo_magnitudes *magnitudes;
    const sofo_output_delays *delays;
    const double *fallback; /* NULL unless it has taken over */
    double lost_after;      /* a meter's age at which it does */
} sofo_outlook;

#endif
