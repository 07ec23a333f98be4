/* A stated measurement delay: the setpoints that readings have yet to answer. */
#ifndef SOFO_LIB_DELAY_H
#define SOFO_LIB_DELAY_H

#include "stages/stage.h"

typedef struct sofo_delay {
    size_t steps;      /* above 0 */
    double *setpoints; /* a ring of `steps` rows, indexed by the step */
} sofo_delay;

/* The setpoint that this step's readings answer. */
static inline double *sofo_delay_answered(const sofo_delay *delay, const sofo_context *context)
{
    return delay->setpoints + (size_t)(context->step % delay->steps) * context->n_inputs;
}

#endif
