/* The setpoint that was last given out, and the one that a step is making. */
#ifndef SOFO_LIB_SETPOINT_H
#define SOFO_LIB_SETPOINT_H

#include "base/allocation.h"
#include "stages/stage.h"

typedef struct sofo_setpoint {
    double *now;
    double *next;
} sofo_setpoint;

#define SOFO_SETPOINT_ARRAYS(setpoint, n)                                                          \
    SOFO_ARRAY((setpoint).now, n), SOFO_ARRAY((setpoint).next, n)

void sofo_setpoint_init(sofo_stages *stages, sofo_setpoint *setpoint);

static inline double *sofo_setpoint_now(const sofo_stages *stages)
{
    return ((const sofo_setpoint *)sofo_stage_data(stages, SOFO_SLOT_SETPOINT))->now;
}

#endif
