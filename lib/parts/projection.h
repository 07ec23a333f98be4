/* What the sets have in common. */
#ifndef SOFO_LIB_PROJECTION_H
#define SOFO_LIB_PROJECTION_H

#include "handle.h"

/* Puts a set in place, which takes `data` over. */
void sofo_projection_replace(sofo_controller *controller, const sofo_part_type *type, void *data);

/* How many neighbouring inputs must share a step size for the projection to stay exact. */
static inline size_t sofo_agent_size(const sofo_controller *controller)
{
    const size_t size = controller->projection.type->agent_size;
    return size != 0 ? size : controller->n_inputs;
}

/* Gives each input the largest of its agent's values. */
void sofo_agents_take_largest(const sofo_controller *controller, double *values);

#endif
