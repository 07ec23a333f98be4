#include "move.h"

#include "base/refusal.h"
#include "base/vector.h"

/* Returns the finite marks of what it wrote. */
SOFO_INLINE uint64_t move_by(size_t n, double eta, const double *alphas, size_t stride,
                             const double *from, const double *gradient, double *point)
{
    uint64_t marks = 0;
#pragma omp simd reduction(| : marks)
    for (size_t i = 0; i < n; ++i) {
        point[i] = sofo_flush(from[i] - alphas[stride * i] * (gradient[i] + eta * from[i]));
        marks |= sofo_finite_mark(point[i]);
    }
    return marks;
}

SOFO_KERNEL(move,
            (const sofo_context *context, double eta, double alpha, const double *alphas,
             const double *from, const double *gradient, double *point, uint64_t *marks),
            (context, eta, alpha, alphas, from, gradient, point, marks))
{
    const size_t n = context->n_inputs;
    *marks = alphas != NULL ? move_by(n, eta, alphas, 1, from, gradient, point)
                            : move_by(n, eta, &alpha, 0, from, gradient, point);
}

sofo_status sofo_move(const sofo_problem *problem, const sofo_view *view, double alpha,
                      const double *alphas, const double *gradient, double *point)
{
    const sofo_context *const context = &problem->context;
    const double *const from = view->iterate;
    const size_t n = context->n_inputs;
    uint64_t marks;
    move(context, problem->eta, alpha, alphas, from, gradient, point, &marks);
    for (size_t i = 0; view->missing.n_x > 0 && i < n; ++i) {
        if (view->missing.x[i]) {
            point[i] = from[i];
        }
    }
    if (!sofo_any_not_finite(marks)) {
        return SOFO_OK;
    }
    return sofo_check_overflow(context, "the move of input", n, point);
}
