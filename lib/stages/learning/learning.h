/* What learning does before the commit. Each function does nothing while it is off. */
#ifndef SOFO_LIB_LEARNING_H
#define SOFO_LIB_LEARNING_H

#include "stages/stage.h"

typedef struct sofo_learning_type {
    sofo_stage_type stage;
    void (*show)(const void *self, sofo_view *view);
    sofo_status (*restrain)(void *self, sofo_stages *stages, const sofo_view *view, double *next);
    void (*compare)(const void *self, const sofo_problem *problem, double *effects);
} sofo_learning_type;

/* Slows the view's pace by the share of the last move that the estimate had earned. */
static inline void sofo_learning_show(const sofo_stages *stages, sofo_view *view)
{
    const sofo_stage *const stage = &stages->slots[SOFO_SLOT_LEARNING];
    if (stage->type != NULL) {
        ((const sofo_learning_type *)stage->type)->show(stage->data, view);
    }
}

/* Shortens the descent's move to `next`, which is in the set, to what the estimate has earned. */
static inline sofo_status sofo_learning_restrain(sofo_stages *stages, const sofo_view *view,
                                                 double *next)
{
    const sofo_stage *const stage = &stages->slots[SOFO_SLOT_LEARNING];
    const sofo_learning_type *const type = (const sofo_learning_type *)stage->type;
    return type != NULL ? type->restrain(stage->data, stages, view, next) : SOFO_OK;
}

#endif
