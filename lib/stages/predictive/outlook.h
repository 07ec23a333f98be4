/* What a predictive step knows before it plans. */
#ifndef SOFO_LIB_OUTLOOK_H
#define SOFO_LIB_OUTLOOK_H

#include "stages/predictive/estimates/forecast.h"
#include "stages/predictive/estimates/habits.h"
#include "stages/predictive/magnitudes.h"
#include "stages/predictive/scales.h"

typedef struct sofo_outlook {
    const sofo_view *view;
    const sofo_scales *scales;
    const sofo_habits *habits;
    const sofo_forecast *forecast;

    /* NULL where they are not set. */
    const sofo_bounds *bounds;
    const sofo_magnitudes *magnitudes;
    const sofo_output_delays *delays;
} sofo_outlook;

static inline bool sofo_any_capped(const sofo_outlook *outlook)
{
    return outlook->view->headroom != NULL || outlook->habits->any_silent;
}

static inline bool sofo_acts_as_cap(const sofo_outlook *outlook, size_t i)
{
    return sofo_is_capped(outlook->view, i) || outlook->habits->silent[i];
}

/* Its setpoint asks for more than it gives, so it may give that much more at any time. */
static inline bool sofo_falls_short(const sofo_outlook *outlook, size_t i)
{
    return sofo_acts_as_cap(outlook, i) &&
           outlook->habits->offset[i] * outlook->view->answered[i] > 0.0;
}

#endif
