#include "move.h"

#include "refusal.h"
#include "step_size.h"
#include "vector.h"

/* Returns the finite marks of what it wrote. */
SOFO_INLINE uint64_t move_by(const sofo_controller *controller, const double *alphas, size_t stride,
                             const double *from, const double *gradient, double *point)
{
    const double eta = controller->eta;
    const size_t n = controller->n_inputs;
    uint64_t marks = 0;
#pragma omp simd reduction(| : marks)
    for (size_t i = 0; i < n; ++i) {
        point[i] = sofo_flush(from[i] - alphas[stride * i] * (gradient[i] + eta * from[i]));
        marks |= sofo_finite_mark(point[i]);
    }
    return marks;
}

SOFO_KERNEL(move,
            (const sofo_controller *controller, const double *from, const double *gradient,
             double *point, uint64_t *marks),
            (controller, from, gradient, point, marks))
{
    const double alpha = controller->alpha;
    *marks = controller->automatic
                 ? move_by(controller, sofo_step_sizes_now(controller), 1, from, gradient, point)
                 : move_by(controller, &alpha, 0, from, gradient, point);
}

sofo_status sofo_move(sofo_controller *controller, const double *from, const double *gradient,
                      double *point)
{
    const size_t n = controller->n_inputs;
    uint64_t marks;
    move(controller, from, gradient, point, &marks);
    for (size_t i = 0; controller->missing.n_x > 0 && i < n; ++i) {
        if (controller->missing.x[i]) {
            point[i] = from[i];
        }
    }
    if (!sofo_any_not_finite(marks)) {
        return SOFO_OK;
    }
    return sofo_check_overflow(controller, "the move of input", n, point);
}
