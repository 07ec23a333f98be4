/*
 * The denoised gradient. For a quadratic cost with the Hessian H in x, and independent ratios of
 * mean m and variance v, the expected gradient in u is m * (the gradient at x = m u) + v diag(H) u.
 */
#include "delay.h"
#include "method.h"
#include "refusal.h"
#include "sensitivity.h"
#include "tuning.h"
#include "vector.h"

SOFO_KERNEL(split, (const sofo_controller *controller, double *expected, double *surprise),
            (controller, expected, surprise))
{
    const double *const u = sofo_delay_answered(controller);
    const double *const mean = controller->ratios.mean;
    const double *const x = controller->x;
    const size_t n = controller->n_inputs;
#pragma omp simd
    for (size_t i = 0; i < n; ++i) {
        expected[i] = mean[i] * u[i];
        surprise[i] = expected[i] - x[i];
    }
}

/* Moves the readings to where they would be had every agent given its mean answer. */
static sofo_status relocate(sofo_controller *controller, const double **x, const double **y)
{
    sofo_tuning *const tuning = controller->tuning;
    double *const expected_x = tuning->expected_x;
    double *const expected_y = tuning->expected_y;
    split(controller, expected_x, tuning->spare_inputs);
    SOFO_TRY(sofo_multiply(controller, SOFO_FORWARD, SOFO_PLAIN, tuning->spare_inputs, expected_y));
    sofo_add(controller, controller->n_outputs, controller->y, expected_y);
    SOFO_TRY(sofo_check_overflow(controller, "denoised input", controller->n_inputs, expected_x));
    SOFO_TRY(sofo_check_overflow(controller, "denoised output", controller->n_outputs, expected_y));
    *x = expected_x;
    *y = expected_y;
    return SOFO_OK;
}

SOFO_KERNEL(expect,
            (const sofo_controller *controller, const double *diagonal, const double *in,
             double *out),
            (controller, diagonal, in, out))
{
    const double *const u = sofo_delay_answered(controller);
    const sofo_ratios ratios = controller->ratios;
    const size_t n = controller->n_inputs;
#pragma omp simd
    for (size_t i = 0; i < n; ++i) {
        out[i] = ratios.mean[i] * in[i] + ratios.variance[i] * diagonal[i] * u[i];
    }
}

static sofo_status apply(sofo_controller *controller, const sofo_part *part, const double *in,
                         double *out)
{
    (void)part;
    sofo_tuning *const tuning = controller->tuning;
    const double *diagonal = tuning->diagonal;
    if (controller->missing.n_y > 0) {
        SOFO_TRY(sofo_tuning_diagonal(controller, controller->missing.y, tuning->spare_inputs));
        diagonal = tuning->spare_inputs;
    }
    expect(controller, diagonal, in, out);
    return SOFO_OK;
}

const sofo_part_type sofo_denoised_type = {.apply = apply, .relocate = relocate};
