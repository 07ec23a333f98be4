/* Which readings an observer may take in: not one that is stale, nor one that makes no sense. */
#ifndef SOFO_LIB_GATE_H
#define SOFO_LIB_GATE_H

#include "stages/predictive/estimates/observer.h"

/* What the observers and their gate share in one step. */
typedef struct sofo_observing {
    sofo_observers *all;
    sofo_problem *problem;
    const sofo_news *news;
    bool has_reach; /* `all->reach` is this step's. */
} sofo_observing;

/* A meter that has changed only by much need not be that coarse. */
static inline double sofo_resolution_of(const sofo_observer *self, double authority)
{
    const double coarsest = NOTHING * (authority + PROBE * fabs(self->reading));
    return self->resolution > 0.0 ? sofo_min(self->resolution, coarsest) : coarsest;
}

/* Writes SOFO_METER_LIVE, _FROZEN or _SUSPECT. `scale` is the innovation's expected size. */
sofo_status sofo_gate(sofo_observing *step, size_t j, double reading, double scale, int32_t *kind);

#endif
