/* C as a row-major matrix, through CBLAS or a built-in kernel. */
#include "dense.h"

#include "base/allocation.h"
#include "base/refusal.h"
#include "parts/sensitivities/sensitivity.h"

#ifdef SOFO_HAVE_BLAS
#include <cblas.h>
#endif

/* With fewer entries, the call into BLAS costs more than it saves. */
enum { BLAS_FROM_ENTRIES = 4096 };

typedef struct dense {
    double *matrix;
} dense;

/* out = C'v. Rows go four at a time, in order, and those with v = 0, as at idle limits, not at all.
 */
SOFO_KERNEL(combine_rows,
            (const sofo_context *context, const double *matrix, const double *v, double *out),
            (context, matrix, v, out))
{
    const size_t n = context->n_inputs;
    const size_t m = context->n_outputs;
    const double *rows[4] = {matrix, matrix, matrix, matrix};
    double factors[4] = {0.0};
    size_t waiting = 0;
    sofo_clear(n, out);
    for (size_t j = 0; j < m; ++j) {
        rows[waiting] = matrix + j * n;
        factors[waiting] = v[j];
        waiting += v[j] != 0.0;
        if (waiting == 4) {
#pragma omp simd
            for (size_t i = 0; i < n; ++i) {
                out[i] = out[i] + factors[0] * rows[0][i] + factors[1] * rows[1][i] +
                         factors[2] * rows[2][i] + factors[3] * rows[3][i];
            }
            waiting = 0;
        }
    }
    for (size_t k = 0; k < waiting; ++k) {
#pragma omp simd
        for (size_t i = 0; i < n; ++i) {
            out[i] += factors[k] * rows[k][i];
        }
    }
}

SOFO_KERNEL(dot_rows,
            (const sofo_context *context, const double *matrix, const double *v, double *out),
            (context, matrix, v, out))
{
    const size_t n = context->n_inputs;
    for (size_t j = 0; j < context->n_outputs; ++j) {
        out[j] = sofo_dot(n, matrix + j * n, v);
    }
}

static void multiply_plain(const sofo_context *context, const double *matrix,
                           sofo_direction direction, const double *in, double *out)
{
#ifdef SOFO_HAVE_BLAS
    /* The threshold also keeps empty sizes away, on which the reference CBLAS exits. */
    const size_t n = context->n_inputs;
    const size_t m = context->n_outputs;
    if (context->backends & SOFO_BACKEND_BLAS && m * n >= BLAS_FROM_ENTRIES) {
        /* Some BLAS multiply the old values by beta = 0, which would keep a NaN. */
        sofo_clear_product(context, direction, out);
        cblas_dgemv(CblasRowMajor, direction == SOFO_FORWARD ? CblasNoTrans : CblasTrans, (int)m,
                    (int)n, 1.0, matrix, (int)n, in, 1, 1.0, out, 1);
        return;
    }
#endif
    (direction == SOFO_FORWARD ? dot_rows : combine_rows)(context, matrix, in, out);
}

static sofo_status apply(sofo_context *context, const sofo_part *part, const double *in,
                         double *out)
{
    multiply_plain(context, ((const dense *)part->data)->matrix, SOFO_TRANSPOSED, in, out);
    return SOFO_OK;
}

static sofo_status multiply(sofo_context *context, const sofo_part *part, sofo_direction direction,
                            sofo_entries entries, const double *in, double *out)
{
    const double *const matrix = ((const dense *)part->data)->matrix;
    if (entries == SOFO_PLAIN) {
        multiply_plain(context, matrix, direction, in, out);
        return SOFO_OK;
    }
    sofo_clear_product(context, direction, out);
    for (size_t j = 0; j < context->n_outputs; ++j) {
        sofo_multiply_row(direction, entries, j, part->size, NULL, matrix + j * part->size, in,
                          out);
    }
    return SOFO_OK;
}

/* Four dot products side by side, whose sums do not wait for each other. */
SOFO_INLINE void dot_four_rows(size_t n, const double *matrix, sofo_entries entries, sofo_rows rows,
                               size_t first, const double *in, double *out)
{
    enum { ROWS = 4, LANES = 4 };
    const double *row[ROWS];
    double sums[ROWS][LANES] = {{0.0}};
    for (size_t r = 0; r < ROWS; ++r) {
        row[r] = matrix + sofo_row_at(rows, first + r) * n;
    }
    size_t i = 0;
    for (; i + LANES <= n; i += LANES) {
        SOFO_UNROLL(4)
        for (size_t r = 0; r < ROWS; ++r) {
#pragma omp simd
            for (size_t lane = 0; lane < LANES; ++lane) {
                sums[r][lane] += sofo_entry(entries, row[r][i + lane]) * in[i + lane];
            }
        }
    }
    SOFO_UNROLL(4)
    for (size_t r = 0; r < ROWS; ++r) {
        double sum = (sums[r][0] + sums[r][2]) + (sums[r][1] + sums[r][3]);
        for (size_t rest = i; rest < n; ++rest) {
            sum += sofo_entry(entries, row[r][rest]) * in[rest];
        }
        out[sofo_row_at(rows, first + r)] = sum;
    }
}

SOFO_INLINE void sweep_rows(size_t n, const double *matrix, sofo_direction direction,
                            sofo_entries entries, sofo_rows rows, const double *in, double *out)
{
    size_t k = 0;
    for (; direction == SOFO_FORWARD && k + 4 <= rows.count; k += 4) {
        dot_four_rows(n, matrix, entries, rows, k, in, out);
    }
    for (; k < rows.count; ++k) {
        const size_t j = sofo_row_at(rows, k);
        const double *const row = matrix + j * n;
        if (direction == SOFO_FORWARD) {
            out[j] = sofo_dot_entries(n, entries, row, in);
            continue;
        }
        const double factor = in[j];
#pragma omp simd
        for (size_t i = 0; i < n; ++i) {
            out[i] += factor * sofo_entry(entries, row[i]);
        }
    }
}

SOFO_KERNEL(sweep,
            (const sofo_context *context, const double *matrix, sofo_direction direction,
             sofo_entries entries, sofo_rows rows, const double *in, double *out),
            (context, matrix, direction, entries, rows, in, out))
{
    const size_t n = context->n_inputs;
    if (entries == SOFO_PLAIN) {
        sweep_rows(n, matrix, direction, SOFO_PLAIN, rows, in, out);
    } else if (entries == SOFO_SQUARED) {
        sweep_rows(n, matrix, direction, SOFO_SQUARED, rows, in, out);
    } else {
        sweep_rows(n, matrix, direction, SOFO_ABSOLUTE, rows, in, out);
    }
}

static sofo_status multiply_rows(sofo_context *context, const sofo_part *part,
                                 sofo_direction direction, sofo_entries entries, sofo_rows rows,
                                 const double *in, double *out)
{
    const double *const matrix = ((const dense *)part->data)->matrix;
    if (entries == SOFO_PLAIN && rows.count == context->n_outputs) {
        multiply_plain(context, matrix, direction, in, out);
        return SOFO_OK;
    }
    if (direction == SOFO_TRANSPOSED) {
        sofo_clear(context->n_inputs, out);
    }
    sweep(context, matrix, direction, entries, rows, in, out);
    return SOFO_OK;
}

static const sofo_part_type dense_type = {
    .apply = apply, .multiply = multiply, .multiply_rows = multiply_rows};

double *sofo_dense_matrix(const sofo_problem *problem)
{
    const dense *const data = sofo_part_data(&problem->sensitivity, &dense_type);
    return data != NULL ? data->matrix : NULL;
}

sofo_status sofo_dense_install(sofo_problem *problem)
{
    sofo_context *const context = &problem->context;
    dense head = {0};
    const sofo_array arrays[] = {
        SOFO_ARRAY(head.matrix, sofo_size_product(context->n_outputs, context->n_inputs)),
    };
    void *block;
    SOFO_ALLOCATE(context, head, arrays, &block);
    sofo_sensitivity_replace(problem, &dense_type, block);
    return SOFO_OK;
}

sofo_status sofo_set_sensitivity_dense(sofo_controller *controller, const double *c)
{
    const bool learnt = controller != NULL && sofo_problem_of(controller)->learner.self != NULL;
    SOFO_ENTER(controller, learnt ? SOFO_IDLE : SOFO_MEASURING);
    sofo_problem *const problem = sofo_problem_of(controller);
    sofo_context *const context = sofo_context_of(controller);
    const size_t size = sofo_size_product(context->n_outputs, context->n_inputs);
    if (size > 0) {
        SOFO_REQUIRE(controller, c);
    }
    if (size > PTRDIFF_MAX / sizeof *c) {
        return SOFO_FAIL(context, SOFO_ERROR_SIZE, "the size of a dense sensitivity overflows");
    }
    const size_t bad = sofo_first_not_finite(context, size, c);
    if (bad < size) {
        return SOFO_FAIL(context, SOFO_ERROR_ARGUMENT,
                         "the sensitivity is not finite in row %zu, column %zu",
                         bad / context->n_inputs, bad % context->n_inputs);
    }
    if (problem->sensitivity.type != &dense_type) {
        SOFO_TRY(sofo_dense_install(problem));
    }
    sofo_copy(size, c, sofo_dense_matrix(problem));
    if (learnt) {
        problem->learner.adopt(problem->learner.self, problem);
    }
    problem->outdated = true;
    return SOFO_OK;
}

sofo_status sofo_get_sensitivity_dense(const sofo_controller *controller, double *c)
{
    SOFO_ENTER(controller, SOFO_STEPPING);
    SOFO_REQUIRE(controller, c);
    const sofo_problem *const problem = sofo_problem_of(controller);
    const sofo_context *const context = sofo_context_of(controller);
    const double *const matrix = sofo_dense_matrix(problem);
    if (matrix == NULL) {
        return SOFO_FAIL(context, SOFO_ERROR_NOT_CONFIGURED, "no dense sensitivity is set");
    }
    sofo_copy(context->n_outputs * context->n_inputs, matrix, c);
    return SOFO_OK;
}
