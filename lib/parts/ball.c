/* The built-in set of the points within a radius of a center. */
#include "allocation.h"
#include "projection.h"
#include "refusal.h"
#include "vector.h"

typedef struct ball {
    double *center;
    double radius;
} ball;

/* Writes (point - center) * scale and its squared length. */
SOFO_KERNEL(measure,
            (const sofo_controller *controller, const double *center, const double *point,
             double scale, double *offset, double *square),
            (controller, center, point, scale, offset, square))
{
    const size_t n = controller->n_inputs;
#pragma omp simd
    for (size_t i = 0; i < n; ++i) {
        offset[i] = point[i] * scale - center[i] * scale;
    }
    *square = sofo_dot(n, offset, offset);
}

SOFO_KERNEL(shrink,
            (const sofo_controller *controller, const double *center, double length, double radius,
             double *offset),
            (controller, center, length, radius, offset))
{
    const size_t n = controller->n_inputs;
#pragma omp simd
    for (size_t i = 0; i < n; ++i) {
        offset[i] = center[i] + offset[i] / length * radius;
    }
}

static sofo_status apply(sofo_controller *controller, const sofo_part *part, const double *in,
                         double *out)
{
    const ball *const set = part->data;
    double scale = 1.0;
    double square;
    measure(controller, set->center, in, scale, out, &square);
    if (square > DBL_MAX) {
        scale = 0x1p-600;
        measure(controller, set->center, in, scale, out, &square);
    }
    const double length = sqrt(square);
    if (length <= set->radius * scale) {
        sofo_copy(part->size, in, out);
    } else {
        shrink(controller, set->center, length, set->radius, out);
    }
    return SOFO_OK;
}

static const sofo_part_type ball_type = {.apply = apply};

sofo_status sofo_set_projection_ball(sofo_controller *controller, const double *center,
                                     double radius)
{
    SOFO_ENTER(controller, SOFO_MEASURING);
    SOFO_TRY(sofo_check_finite(controller, "center", controller->n_inputs, center));
    SOFO_TRY(sofo_check_value(controller, "the radius", radius, 0.0, INFINITY));
    if (controller->projection.type != &ball_type) {
        ball head = {0};
        const sofo_array arrays[] = {SOFO_ARRAY(head.center, controller->n_inputs)};
        void *block;
        SOFO_ALLOCATE(controller, head, arrays, &block);
        sofo_projection_replace(controller, &ball_type, block);
    }
    ball *const set = controller->projection.data;
    sofo_copy(controller->n_inputs, center, set->center);
    set->radius = radius;
    return SOFO_OK;
}
