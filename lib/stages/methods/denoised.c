/*
 * The denoised gradient. For a quadratic cost with the Hessian H in x, and independent ratios of
 * mean m and variance v, the expected gradient in u is m * (the gradient at x = m u) + v diag(H) u.
 */
#include "denoised.h"

#include "base/allocation.h"
#include "base/refusal.h"
#include "base/vector.h"
#include "parts/sensitivities/sensitivity.h"
#include "stages/steps/tuning.h"

/* All scratch. */
typedef struct denoiser {
    double *expected_x;
    double *expected_y;
    double *inputs;
    double *outputs;
} denoiser;

SOFO_KERNEL(split,
            (const sofo_context *context, const sofo_view *view, double *expected,
             double *surprise),
            (context, view, expected, surprise))
{
    const double *const u = view->answered;
    const double *const mean = view->moments.mean;
    const double *const x = view->x;
    const size_t n = context->n_inputs;
#pragma omp simd
    for (size_t i = 0; i < n; ++i) {
        expected[i] = mean[i] * u[i];
        surprise[i] = expected[i] - x[i];
    }
}

/* Moves the readings to where they would be had every agent given its mean answer. */
static sofo_status relocate(void *self, sofo_problem *problem, const sofo_view *view,
                            const double **x, const double **y)
{
    sofo_context *const context = &problem->context;
    const denoiser *const room = self;
    double *const expected_x = room->expected_x;
    double *const expected_y = room->expected_y;
    split(context, view, expected_x, room->inputs);
    SOFO_TRY(sofo_multiply(problem, SOFO_FORWARD, SOFO_PLAIN, room->inputs, expected_y));
    sofo_add(context, context->n_outputs, view->y, expected_y);
    SOFO_TRY(sofo_check_overflow(context, "denoised input", context->n_inputs, expected_x));
    SOFO_TRY(sofo_check_overflow(context, "denoised output", context->n_outputs, expected_y));
    *x = expected_x;
    *y = expected_y;
    return SOFO_OK;
}

SOFO_KERNEL(expect,
            (const sofo_context *context, const sofo_view *view, const double *diagonal,
             const double *in, double *out),
            (context, view, diagonal, in, out))
{
    const double *const u = view->answered;
    const sofo_moments ratios = view->moments;
    const size_t n = context->n_inputs;
#pragma omp simd
    for (size_t i = 0; i < n; ++i) {
        out[i] = ratios.mean[i] * in[i] + ratios.variance[i] * diagonal[i] * u[i];
    }
}

static sofo_status apply(void *self, sofo_problem *problem, const sofo_view *view, const double *in,
                         double *out)
{
    sofo_context *const context = &problem->context;
    const denoiser *const room = self;
    const sofo_tuning *const tuning = view->tuning;
    const double *diagonal = tuning->diagonal;
    if (view->missing.n_y > 0) {
        sofo_copy(context->n_outputs, tuning->of_outputs, room->outputs);
        sofo_zero_flagged(context->n_outputs, view->missing.y, room->outputs);
        SOFO_TRY(sofo_tuning_diagonal(tuning, problem, room->outputs, room->inputs));
        diagonal = room->inputs;
    }
    expect(context, view, diagonal, in, out);
    return SOFO_OK;
}

const sofo_method_type sofo_denoised_type = {
    .stage = {.needs_curvature = "the denoised gradient needs"},
    .relocate = relocate,
    .apply = apply,
    .central = true,
};

sofo_status sofo_denoised_allocate(sofo_stages *stages, void **block)
{
    sofo_context *const context = &stages->problem.context;
    SOFO_TRY(sofo_tuning_require(stages));
    denoiser head = {0};
    const sofo_array arrays[] = {
        SOFO_ARRAY(head.expected_x, context->n_inputs),
        SOFO_ARRAY(head.expected_y, context->n_outputs),
        SOFO_ARRAY(head.inputs, context->n_inputs),
        SOFO_ARRAY(head.outputs, context->n_outputs),
    };
    SOFO_ALLOCATE(context, head, arrays, block);
    return SOFO_OK;
}
