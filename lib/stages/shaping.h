/* The rate limit, the filter and the dither. Each function does nothing while they are off. */
#ifndef SOFO_LIB_SHAPING_H
#define SOFO_LIB_SHAPING_H

#include "stages/stage.h"

typedef struct sofo_shaping_type {
    sofo_stage_type stage;
    void (*show)(const void *self, sofo_view *view);
    sofo_status (*apply)(void *self, sofo_problem *problem, const sofo_view *view, double *next);
} sofo_shaping_type;

/* Puts the iterate, the pace and the settings into the view. */
static inline void sofo_shaping_show(const sofo_stages *stages, sofo_view *view)
{
    const sofo_stage *const stage = &stages->slots[SOFO_SLOT_SHAPING];
    if (stage->type != NULL) {
        ((const sofo_shaping_type *)stage->type)->show(stage->data, view);
    }
}

/* Turns the descent's next point, which is in the set, into the next setpoint. */
static inline sofo_status sofo_shaping_apply(sofo_stages *stages, const sofo_view *view,
                                             double *next)
{
    const sofo_stage *const stage = &stages->slots[SOFO_SLOT_SHAPING];
    const sofo_shaping_type *const type = (const sofo_shaping_type *)stage->type;
    return type != NULL ? type->apply(stage->data, &stages->problem, view, next) : SOFO_OK;
}

#endif
