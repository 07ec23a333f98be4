/* The step size: fixed, or automatic. */
#ifndef SOFO_LIB_STEP_SIZE_H
#define SOFO_LIB_STEP_SIZE_H

#include "stages/stage.h"

typedef struct sofo_step_size {
    double alpha; /* 0 until it is set, and while steps are automatic */
    bool automatic;
} sofo_step_size;

void sofo_step_size_init(sofo_stages *stages, sofo_step_size *step_size);

sofo_status sofo_step_size_check(const sofo_step_size *step_size, const sofo_context *context);

/* Derives the tuning, and from it whatever the other stages keep. */
sofo_status sofo_step_size_derive(sofo_stages *stages);

static inline sofo_status sofo_step_size_refresh(sofo_stages *stages)
{
    return stages->problem.outdated ? sofo_step_size_derive(stages) : SOFO_OK;
}

#endif
