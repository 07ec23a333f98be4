/* The built-in set of lower and upper bounds. */
#include "allocation.h"
#include "projection.h"
#include "refusal.h"
#include "vector.h"

typedef struct box {
    double *lower;
    double *upper;
} box;

SOFO_KERNEL(clip,
            (const sofo_controller *controller, box set, const double *point, double *projected),
            (controller, set, point, projected))
{
    const size_t n = controller->n_inputs;
#pragma omp simd
    for (size_t i = 0; i < n; ++i) {
        projected[i] = sofo_clamp(point[i], set.lower[i], set.upper[i]);
    }
}

static sofo_status apply(sofo_controller *controller, const sofo_part *part, const double *in,
                         double *out)
{
    clip(controller, *(const box *)part->data, in, out);
    return SOFO_OK;
}

static const sofo_part_type box_type = {.apply = apply, .agent_size = 1};

sofo_status sofo_set_projection_box(sofo_controller *controller, const double *lower,
                                    const double *upper)
{
    SOFO_ENTER(controller, SOFO_MEASURING);
    const size_t n = controller->n_inputs;
    const box *const kept = sofo_part_data(&controller->projection, &box_type);
    box set = kept != NULL ? *kept : (box){0};
    SOFO_TRY(sofo_check_bounds(controller, n, lower, upper, set.lower, set.upper));
    if (kept == NULL) {
        const sofo_array arrays[] = {SOFO_ARRAY(set.lower, n), SOFO_ARRAY(set.upper, n)};
        void *block;
        SOFO_ALLOCATE(controller, set, arrays, &block);
        sofo_fill(n, -INFINITY, set.lower);
        sofo_fill(n, INFINITY, set.upper);
        sofo_projection_replace(controller, &box_type, block);
    }
    sofo_copy(n, lower, set.lower);
    sofo_copy(n, upper, set.upper);
    return SOFO_OK;
}
