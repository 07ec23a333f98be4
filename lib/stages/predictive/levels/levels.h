/* Inputs that take only certain values: 0, or +-(least + a whole number of increments). */
#ifndef SOFO_LIB_LEVELS_H
#define SOFO_LIB_LEVELS_H

#include "stages/predictive/solver/solver.h"
#include "stages/stage.h"

typedef struct sofo_levels {
    double *least;
    double *increment;
    double *dwell;
    double *since; /* state: the steps since each input last switched */
} sofo_levels;

typedef struct sofo_levels_type {
    sofo_stage_type stage;
    sofo_status (*choose)(void *self, const sofo_view *view, sofo_workspace *work, double *discs,
                          sofo_budget *budget);
} sofo_levels_type;

/* NULL while no levels are set. A stage that holds only a dwell is idle. */
static inline const sofo_levels *sofo_levels_of(const sofo_stages *stages)
{
    const sofo_stage *const stage = &stages->slots[SOFO_SLOT_LEVELS];
    return stage->type != NULL && stage->type->commit != NULL ? stage->data : NULL;
}

/*
 * Turns the solution in the workspace into one on the levels, and keeps its multipliers. It uses up
 * the problem's window. `discs` is scratch for the discs' multipliers.
 */
static inline sofo_status sofo_levels_choose(sofo_stages *stages, const sofo_view *view,
                                             sofo_workspace *work, double *discs,
                                             sofo_budget *budget)
{
    const sofo_stage *const stage = &stages->slots[SOFO_SLOT_LEVELS];
    return ((const sofo_levels_type *)stage->type)->choose(stage->data, view, work, discs, budget);
}

/* Values this near a level, as a share of it, are that level: a set's edge may be off by a bit. */
#define SOFO_LEVEL_ROUNDING 1e-13

/* The highest level at or below a value. */
static inline double sofo_level_below(const sofo_levels *levels, size_t i, double value)
{
    const double least = levels->least[i];
    const double increment = levels->increment[i];
    const double size = fabs(value) * (1.0 + copysign(SOFO_LEVEL_ROUNDING, value));
    if (size < least || value == 0.0) {
        return value < 0.0 ? -least : 0.0;
    }
    /* Increments that are lost in the value's rounding leave it as it is. */
    if (!(increment > 4.0 * SOFO_LEVEL_ROUNDING * size)) {
        return copysign(sofo_max(fabs(value), least), value);
    }
    const double steps = (size - least) / increment;
    return value > 0.0 ? least + floor(steps) * increment : -least + floor(-steps) * increment;
}

static inline double sofo_level_above(const sofo_levels *levels, size_t i, double value)
{
    return 0.0 - sofo_level_below(levels, i, -value);
}

/* The lowest level that is clearly above a value; where the input is continuous, about that value.
 */
static inline double sofo_level_after(const sofo_levels *levels, size_t i, double value)
{
    const double nudge = 4.0 * SOFO_LEVEL_ROUNDING * (fabs(value) + levels->increment[i]);
    return sofo_level_above(levels, i, value + sofo_max(nudge, DBL_MIN));
}

static inline bool sofo_has_levels(const sofo_levels *levels, size_t i)
{
    return levels->least[i] > 0.0 || levels->increment[i] > 0.0;
}

/* Such an input switches when it starts or stops; any other, whenever its level changes. */
static inline bool sofo_starts_and_stops(const sofo_levels *levels, size_t i)
{
    return levels->least[i] > levels->increment[i];
}

#endif
