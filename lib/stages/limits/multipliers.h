/* What keeps the outputs within their bounds. Each function does nothing while its slot is empty.
 */
#ifndef SOFO_LIB_MULTIPLIERS_H
#define SOFO_LIB_MULTIPLIERS_H

#include "stages/stage.h"

/* Of one output. */
typedef struct sofo_limit_report {
    int32_t state;
    double multiplier;
    double margin;
} sofo_limit_report;

typedef struct sofo_multipliers_type {
    sofo_stage_type stage;
    sofo_status (*push)(void *self, sofo_problem *problem, const sofo_view *view, double *force);
    sofo_status (*narrow)(void *self, sofo_problem *problem, const sofo_view *view,
                          double *gradient);
    sofo_limit_report (*report)(const void *self, const sofo_problem *problem, size_t output);
} sofo_multipliers_type;

static inline const sofo_multipliers_type *sofo_multipliers(const sofo_stages *stages)
{
    return (const sofo_multipliers_type *)stages->slots[SOFO_SLOT_MULTIPLIERS].type;
}

/* Adds the multipliers to the gradient in y. */
static inline sofo_status sofo_multipliers_push(sofo_stages *stages, const sofo_view *view,
                                                double *force)
{
    const sofo_multipliers_type *const type = sofo_multipliers(stages);
    void *const self = sofo_stage_data(stages, SOFO_SLOT_MULTIPLIERS);
    return type != NULL ? type->push(self, &stages->problem, view, force) : SOFO_OK;
}

/* Adds to the gradient in u what narrows a spread that is too wide for its band. */
static inline sofo_status sofo_multipliers_narrow(sofo_stages *stages, const sofo_view *view,
                                                  double *gradient)
{
    const sofo_multipliers_type *const type = sofo_multipliers(stages);
    void *const self = sofo_stage_data(stages, SOFO_SLOT_MULTIPLIERS);
    return type != NULL ? type->narrow(self, &stages->problem, view, gradient) : SOFO_OK;
}

#endif
