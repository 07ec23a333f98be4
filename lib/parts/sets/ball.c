/* The built-in set of the points within a radius of a center. */
#include "base/allocation.h"
#include "base/refusal.h"
#include "base/vector.h"
#include "parts/sets/projection.h"

typedef struct ball {
    double *center;
    double radius;
} ball;

/* Writes (point - center) * scale and its squared length. */
SOFO_KERNEL(measure,
            (const sofo_context *context, const double *center, const double *point, double scale,
             double *offset, double *square),
            (context, center, point, scale, offset, square))
{
    const size_t n = context->n_inputs;
#pragma omp simd
    for (size_t i = 0; i < n; ++i) {
        offset[i] = point[i] * scale - center[i] * scale;
    }
    *square = sofo_dot(n, offset, offset);
}

SOFO_KERNEL(shrink,
            (const sofo_context *context, const double *center, double length, double radius,
             double *offset),
            (context, center, length, radius, offset))
{
    const size_t n = context->n_inputs;
#pragma omp simd
    for (size_t i = 0; i < n; ++i) {
        offset[i] = center[i] + offset[i] / length * radius;
    }
}

static sofo_status apply(sofo_context *context, const sofo_part *part, const double *in,
                         double *out)
{
    const ball *const set = part->data;
    double scale = 1.0;
    double square;
    measure(context, set->center, in, scale, out, &square);
    if (square > DBL_MAX) {
        scale = 0x1p-600;
        measure(context, set->center, in, scale, out, &square);
    }
    const double length = sqrt(square);
    if (length <= set->radius * scale) {
        sofo_copy(part->size, in, out);
    } else {
        shrink(context, set->center, length, set->radius, out);
    }
    return SOFO_OK;
}

static const sofo_part_type ball_type = {.apply = apply};

sofo_status sofo_set_projection_ball(sofo_controller *controller, const double *center,
                                     double radius)
{
    SOFO_ENTER(controller, SOFO_MEASURING);
    sofo_problem *const problem = sofo_problem_of(controller);
    sofo_context *const context = sofo_context_of(controller);
    SOFO_TRY(sofo_check_finite(context, "center", context->n_inputs, center));
    SOFO_TRY(sofo_check_value(context, "the radius", radius, 0.0, INFINITY));
    if (problem->projection.type != &ball_type) {
        ball head = {0};
        const sofo_array arrays[] = {SOFO_ARRAY(head.center, context->n_inputs)};
        void *block;
        SOFO_ALLOCATE(context, head, arrays, &block);
        sofo_projection_replace(problem, &ball_type, block);
    }
    ball *const set = problem->projection.data;
    sofo_copy(context->n_inputs, center, set->center);
    set->radius = radius;
    return SOFO_OK;
}
