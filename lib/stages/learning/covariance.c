#include "covariance.h"

#include "base/vector.h"

void sofo_covariance_reset(const sofo_learning *learning, size_t n)
{
    double *const covariance = learning->covariance;
    sofo_clear(n * n, covariance);
    for (size_t i = 0; i < n; ++i) {
        covariance[i * n + i] = 1.0;
    }
}

SOFO_KERNEL(project_regressor,
            (const sofo_context *context, const sofo_learning *learning, double *variance),
            (context, learning, variance))
{
    const size_t n = context->n_inputs;
    for (size_t i = 0; i < n; ++i) {
        learning->direction[i] = sofo_dot(n, learning->covariance + i * n, learning->regressor);
    }
    *variance = sofo_dot(n, learning->regressor, learning->direction);
}

double sofo_covariance_along(const sofo_learning *learning, const sofo_context *context)
{
    double variance;
    project_regressor(context, learning, &variance);
    return variance;
}

/*
 * An input's past fades only while that input changes, and never beyond the initial uncertainty.
 * So a night without excitation neither erases the estimate nor blows it up.
 */
SOFO_KERNEL(correct_covariance,
            (const sofo_context *context, const sofo_learning *self, double variance),
            (context, self, variance))
{
    const sofo_learning learning = *self;
    const size_t n = context->n_inputs;
    const double inverse = 1.0 / variance;
    double *const fade = learning.change;
    for (size_t i = 0; i < n; ++i) {
        const double excitation = sofo_min(learning.regressor[i] * learning.regressor[i], 1.0);
        const bool has_room = learning.covariance[i * n + i] < 0.5;
        fade[i] = 1.0 + (has_room ? 0.5 * learning.forgetting * excitation : 0.0);
    }
    for (size_t k = 0; k < n; ++k) {
        double *const row = learning.covariance + k * n;
#pragma omp simd
        for (size_t i = 0; i < n; ++i) {
            /* The grouping keeps the matrix symmetric to the bit. */
            const double shrunk =
                row[i] - (learning.direction[k] * learning.direction[i]) * inverse;
            row[i] = sofo_flush(sofo_clamp(shrunk * (fade[k] * fade[i]), -1.0, 1.0));
        }
    }
}

void sofo_covariance_shrink(const sofo_learning *learning, const sofo_context *context,
                            double variance)
{
    correct_covariance(context, learning, variance);
}
