/* The setpoint that takes over when a limit's meter is lost. */
#ifndef SOFO_LIB_FALLBACK_H
#define SOFO_LIB_FALLBACK_H

#include "stages/predictive/estimates/observers.h"

typedef struct sofo_fallback {
    double *setpoint;
    double steps;
} sofo_fallback;

/* NULL while none is set. */
static inline const sofo_fallback *sofo_fallback_of(const sofo_stages *stages)
{
    return sofo_stage_data(stages, SOFO_SLOT_FALLBACK);
}

/* Whether a fallback is set, the output has a limit, and its meter has been silent for so long. */
bool sofo_is_lost(const sofo_stages *stages, const sofo_observer *observers, size_t output);

#endif
