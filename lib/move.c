#include "move.h"

#include "refusal.h"
#include "step_size.h"
#include "vector.h"

SOFO_KERNEL(move,
            (const sofo_controller *controller, const double *alphas, const double *from,
             const double *gradient, double *point),
            (controller, alphas, from, gradient, point))
{
    const double alpha = controller->alpha;
    const double eta = controller->eta;
    const size_t n = controller->n_inputs;
    if (alphas == NULL) {
#pragma omp simd
        for (size_t i = 0; i < n; ++i) {
            point[i] = sofo_flush(from[i] - alpha * (gradient[i] + eta * from[i]));
        }
    } else {
#pragma omp simd
        for (size_t i = 0; i < n; ++i) {
            point[i] = sofo_flush(from[i] - alphas[i] * (gradient[i] + eta * from[i]));
        }
    }
}

sofo_status sofo_move(sofo_controller *controller, const double *from, const double *gradient,
                      double *point)
{
    const size_t n = controller->n_inputs;
    move(controller, controller->automatic ? sofo_step_sizes_now(controller) : NULL, from, gradient,
         point);
    for (size_t i = 0; controller->missing.n_x > 0 && i < n; ++i) {
        if (controller->missing.x[i]) {
            point[i] = from[i];
        }
    }
    return sofo_check_overflow(controller, "the move of input", n, point);
}
