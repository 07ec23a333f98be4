/* An input's effect is the slope of its learnt column on its given one. */
#include "columns.h"

#include "base/vector.h"
#include "parts/sensitivities/dense.h"
#include "stages/learning/fields.h"

/* An effect differs from 1 only by more than this many mean errors, of all outputs at once. */
#define ERRORS 10.0
/* Those errors are known only after several changes, which leave less than this variance. */
#define TRIED 0.2
#define LARGEST 1e60

/* Each given row counts alike, whatever its unit. */
static void weigh_rows(const sofo_learning *learning, size_t n, size_t m, double *weights)
{
    for (size_t j = 0; j < m; ++j) {
        double size = 0.0;
        for (size_t i = 0; i < n; ++i) {
            size += fabs(learning->first_c[j * n + i]) / learning->inverse_units[i];
        }
        weights[j] = size > SOFO_TINY ? 1.0 / size : 0.0;
    }
}

void sofo_columns_compare(const void *self, const sofo_problem *problem, double *effects)
{
    const sofo_learning *const learning = self;
    const double *const learnt = sofo_dense_matrix(problem);
    const size_t n = problem->context.n_inputs;
    const size_t m = problem->context.n_outputs;
    double *const weights = learning->residual;
    weigh_rows(learning, n, m, weights);
    for (size_t i = 0; i < n; ++i) {
        double square = 0.0;
        double product = 0.0;
        double noise = 0.0;
        for (size_t j = 0; j < m; ++j) {
            const double given = weights[j] * learning->first_c[j * n + i];
            square += given * given;
            product += given * (weights[j] * learnt[j * n + i]);
            noise += fabs(given) * weights[j] * learning->typical_residual[j];
        }
        const double variance = fabs(learning->covariance[i * n + i]);
        const double error = noise * learning->inverse_units[i] * sqrt(variance);
        const bool differs =
            variance < TRIED && square > 0.0 && fabs(product - square) > ERRORS * error;
        effects[i] = differs ? sofo_clamp(product / square, -LARGEST, LARGEST) : 1.0;
    }
}
