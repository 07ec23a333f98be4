#include "projection.h"

#include "base/refusal.h"
#include "base/vector.h"

/* Within this factor a pair shares a step. That costs few steps, and spares the search on a circle.
 */
#define ALIKE 5.0

/* To clip first is exact for a box. With any other set the result is still inside the set. */
sofo_status sofo_project_scaled(sofo_problem *problem, const double *alphas, const double *point,
                                double *projected)
{
    const sofo_part *const set = &problem->projection;
    if (set->type->apply_within != NULL) {
        set->type->apply_within(&problem->context, set, problem->window, alphas, point, projected);
        return SOFO_OK;
    }
    if (problem->window == NULL) {
        return sofo_part_apply(&problem->context, set, point, projected);
    }
    const sofo_window window = *problem->window;
    for (size_t i = 0; i < set->size; ++i) {
        window.room[i] = sofo_clamp(point[i], window.lower[i], window.upper[i]);
    }
    return sofo_part_apply(&problem->context, set, window.room, projected);
}

void sofo_projection_replace(sofo_problem *problem, const sofo_part_type *type, void *data)
{
    if (type != problem->projection.type) {
        problem->outdated = true;
    }
    sofo_part_replace(&problem->context, &problem->projection, type, data);
}

void sofo_agents_take_largest(const sofo_problem *problem, double *values)
{
    const size_t size = sofo_agent_size(problem);
    for (size_t first = 0; size == 2 && first < problem->context.n_inputs; first += 2) {
        values[first] = values[first + 1] = sofo_max(values[first], values[first + 1]);
    }
    for (size_t first = 0; size > 2 && first < problem->context.n_inputs; first += size) {
        double largest = values[first];
        for (size_t i = first + 1; i < first + size; ++i) {
            largest = sofo_max(largest, values[i]);
        }
        for (size_t i = first; i < first + size; ++i) {
            values[i] = largest;
        }
    }
}

void sofo_metric_fit(const sofo_problem *problem, double *values)
{
    if (problem->projection.type->apply_within == NULL || sofo_agent_size(problem) != 2) {
        sofo_agents_take_largest(problem, values);
        return;
    }
    const size_t n_agents = problem->context.n_inputs / 2;
#pragma omp simd
    for (size_t k = 0; k < n_agents; ++k) {
        const double p = values[2 * k];
        const double q = values[2 * k + 1];
        const double largest = sofo_max(p, q);
        values[2 * k] = ((largest <= ALIKE * p) | (p == 0.0)) ? largest : p;
        values[2 * k + 1] = ((largest <= ALIKE * q) | (q == 0.0)) ? largest : q;
    }
}

static sofo_status call_host(sofo_context *context, const sofo_part *part, const double *in,
                             double *out)
{
    static const sofo_role role = {"projection", SOFO_ERROR_PROJECTION};
    sofo_fill_nan(part->size, out);
    const int32_t result =
        part->callback.projection(part->user, context->step, part->size, in, out);
    return sofo_callback_output(context, &role, result, out, part->size);
}

static const sofo_part_type host_type = {.apply = call_host};

sofo_status sofo_set_projection(sofo_controller *controller, sofo_project_fn project, void *user)
{
    SOFO_ENTER(controller, SOFO_MEASURING);
    sofo_problem *const problem = sofo_problem_of(controller);
    sofo_projection_replace(problem, project != NULL ? &host_type : &sofo_identity_type, NULL);
    problem->projection.callback.projection = project;
    problem->projection.user = user;
    return SOFO_OK;
}
