/* The built-in set of lower and upper bounds. */
#include "base/allocation.h"
#include "base/refusal.h"
#include "base/vector.h"
#include "parts/sets/projection.h"

typedef struct box {
    double *lower;
    double *upper;
} box;

SOFO_KERNEL(clip, (const sofo_context *context, box set, const double *point, double *projected),
            (context, set, point, projected))
{
    const size_t n = context->n_inputs;
#pragma omp simd
    for (size_t i = 0; i < n; ++i) {
        projected[i] = sofo_clamp(point[i], set.lower[i], set.upper[i]);
    }
}

static sofo_status apply(sofo_context *context, const sofo_part *part, const double *in,
                         double *out)
{
    clip(context, *(const box *)part->data, in, out);
    return SOFO_OK;
}

static const sofo_part_type box_type = {.apply = apply, .agent_size = 1};

sofo_status sofo_set_projection_box(sofo_controller *controller, const double *lower,
                                    const double *upper)
{
    SOFO_ENTER(controller, SOFO_MEASURING);
    sofo_problem *const problem = sofo_problem_of(controller);
    sofo_context *const context = sofo_context_of(controller);
    const size_t n = context->n_inputs;
    const box *const kept = sofo_part_data(&problem->projection, &box_type);
    box set = kept != NULL ? *kept : (box){0};
    SOFO_TRY(sofo_check_bounds(context, n, lower, upper, set.lower, set.upper));
    if (kept == NULL) {
        const sofo_array arrays[] = {SOFO_ARRAY(set.lower, n), SOFO_ARRAY(set.upper, n)};
        void *block;
        SOFO_ALLOCATE(context, set, arrays, &block);
        sofo_fill(n, -INFINITY, set.lower);
        sofo_fill(n, INFINITY, set.upper);
        sofo_projection_replace(problem, &box_type, block);
    }
    sofo_copy(n, lower, set.lower);
    sofo_copy(n, upper, set.upper);
    return SOFO_OK;
}
