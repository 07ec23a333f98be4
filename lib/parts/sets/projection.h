/* What the sets have in common. */
#ifndef SOFO_LIB_PROJECTION_H
#define SOFO_LIB_PROJECTION_H

#include "base/vector.h"
#include "parts/problem.h"

/*
 * Every projection in a step goes through here. It is the nearest point in the metric 1 / alphas,
 * if those have passed sofo_metric_fit(). `point` and `projected` never overlap.
 */
sofo_status sofo_project_scaled(sofo_problem *problem, const double *alphas, const double *point,
                                double *projected);

/* The same, where each agent has one step size. */
static inline sofo_status sofo_project(sofo_problem *problem, const double *point,
                                       double *projected)
{
    if (problem->window != NULL) {
        return sofo_project_scaled(problem, NULL, point, projected);
    }
    return sofo_part_apply(&problem->context, &problem->projection, point, projected);
}

/* Narrows a window at input `i`, as far as it can without leaving it. */
SOFO_INLINE void sofo_window_narrow(const sofo_window *window, size_t i, double lower, double upper)
{
    const double least = window->lower[i];
    const double most = window->upper[i];
    window->lower[i] = sofo_clamp(lower, least, most);
    window->upper[i] = sofo_clamp(upper, least, most);
}

/* Puts a set in place, which takes `data` over. */
void sofo_projection_replace(sofo_problem *problem, const sofo_part_type *type, void *data);

/* How many neighbouring inputs must share a step size for the projection to stay exact. */
static inline size_t sofo_agent_size(const sofo_problem *problem)
{
    const size_t size = problem->projection.type->agent_size;
    return size != 0 ? size : problem->context.n_inputs;
}

/* Gives each input the largest of its agent's values. */
void sofo_agents_take_largest(const sofo_problem *problem, double *values);

/* The same, but where the set can project in any metric, a far smaller value above 0 stays. */
void sofo_metric_fit(const sofo_problem *problem, double *values);

#endif
