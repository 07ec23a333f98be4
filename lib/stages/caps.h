/* Inputs that are caps: the agent gives what it can, up to its setpoint. */
#ifndef SOFO_LIB_CAPS_H
#define SOFO_LIB_CAPS_H

#include "stages/stage.h"

typedef struct sofo_caps_type {
    sofo_stage_type stage;
    void (*apply)(void *self, sofo_problem *problem, sofo_view *view);
} sofo_caps_type;

/* Shows the headroom in the view, and narrows the set for this step. It needs the readings. */
static inline void sofo_caps_apply(sofo_stages *stages, sofo_view *view)
{
    const sofo_stage *const stage = &stages->slots[SOFO_SLOT_CAPS];
    if (stage->type != NULL) {
        ((const sofo_caps_type *)stage->type)->apply(stage->data, &stages->problem, view);
    }
}

#endif
