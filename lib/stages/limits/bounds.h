/* The outputs' limits as the host states them, whatever keeps them. */
#ifndef SOFO_LIB_BOUNDS_H
#define SOFO_LIB_BOUNDS_H

#include "stages/stage.h"

/* Once set, the arrays stay where they are. */
typedef struct sofo_bounds {
    double *lower;
    double *upper;
} sofo_bounds;

/* NULL while no limits are set. */
static inline const sofo_bounds *sofo_bounds_of(const sofo_stages *stages)
{
    return sofo_stage_data(stages, SOFO_SLOT_BOUNDS);
}

#endif
