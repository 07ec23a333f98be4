/* C as compressed sparse rows. */
#include "base/allocation.h"
#include "base/refusal.h"
#include "parts/sensitivities/sensitivity.h"

typedef struct sparse {
    size_t capacity;
    size_t *row_starts;
    uint32_t *columns;
    double *values;
} sparse;

static sofo_status multiply_rows(sofo_context *context, const sofo_part *part,
                                 sofo_direction direction, sofo_entries entries, sofo_rows rows,
                                 const double *in, double *out)
{
    const sparse *const matrix = part->data;
    if (direction == SOFO_TRANSPOSED) {
        sofo_clear(context->n_inputs, out);
    }
    for (size_t k = 0; k < rows.count; ++k) {
        const size_t j = sofo_row_at(rows, k);
        const size_t start = matrix->row_starts[j];
        sofo_multiply_row(direction, entries, j, matrix->row_starts[j + 1] - start,
                          matrix->columns + start, matrix->values + start, in, out);
    }
    return SOFO_OK;
}

static sofo_status multiply(sofo_context *context, const sofo_part *part, sofo_direction direction,
                            sofo_entries entries, const double *in, double *out)
{
    const sofo_rows all = {NULL, context->n_outputs};
    return multiply_rows(context, part, direction, entries, all, in, out);
}

static sofo_status apply(sofo_context *context, const sofo_part *part, const double *in,
                         double *out)
{
    return multiply(context, part, SOFO_TRANSPOSED, SOFO_PLAIN, in, out);
}

static const sofo_part_type sparse_type = {
    .apply = apply, .multiply = multiply, .multiply_rows = multiply_rows};

static sofo_status check_row_starts(const sofo_context *context, const size_t *row_starts)
{
    if (row_starts[0] != 0) {
        return SOFO_FAIL(context, SOFO_ERROR_ARGUMENT, "row_starts[0] is %zu, but must be 0",
                         row_starts[0]);
    }
    for (size_t j = 0; j < context->n_outputs; ++j) {
        if (row_starts[j + 1] < row_starts[j] ||
            row_starts[j + 1] - row_starts[j] > context->n_inputs) {
            return SOFO_FAIL(context, SOFO_ERROR_ARGUMENT,
                             "row_starts has row %zu run from %zu to %zu, which no row of %zu "
                             "columns can",
                             j, row_starts[j], row_starts[j + 1], context->n_inputs);
        }
    }
    return SOFO_OK;
}

static sofo_status check_columns(const sofo_context *context, const size_t *row_starts,
                                 const size_t *columns)
{
    for (size_t j = 0; j < context->n_outputs; ++j) {
        for (size_t k = row_starts[j]; k < row_starts[j + 1]; ++k) {
            if (columns[k] >= context->n_inputs) {
                return SOFO_FAIL(context, SOFO_ERROR_ARGUMENT,
                                 "columns[%zu] is %zu, but there are %zu inputs", k, columns[k],
                                 context->n_inputs);
            }
            if (k > row_starts[j] && columns[k] <= columns[k - 1]) {
                return SOFO_FAIL(context, SOFO_ERROR_ARGUMENT,
                                 "columns[%zu] does not ascend within row %zu", k, j);
            }
        }
    }
    return SOFO_OK;
}

sofo_status sofo_set_sensitivity_sparse(sofo_controller *controller, const size_t *row_starts,
                                        const size_t *columns, const double *values)
{
    SOFO_ENTER(controller, SOFO_MEASURING);
    SOFO_REQUIRE(controller, row_starts);
    sofo_problem *const problem = sofo_problem_of(controller);
    sofo_context *const context = sofo_context_of(controller);
    SOFO_TRY(sofo_check_not_learning(problem));
    SOFO_TRY(check_row_starts(context, row_starts));
    const size_t m = context->n_outputs;
    const size_t count = row_starts[m];
    if (count > 0) {
        SOFO_REQUIRE(controller, columns);
        SOFO_REQUIRE(controller, values);
        SOFO_TRY(check_columns(context, row_starts, columns));
        SOFO_TRY(sofo_check_finite(context, "values", count, values));
    }

    void *block = sofo_part_data(&problem->sensitivity, &sparse_type);
    if (block == NULL || ((const sparse *)block)->capacity < count) {
        sparse head = {.capacity = count};
        const sofo_array arrays[] = {
            SOFO_ARRAY(head.row_starts, m + 1),
            SOFO_ARRAY(head.columns, count),
            SOFO_ARRAY(head.values, count),
        };
        SOFO_ALLOCATE(context, head, arrays, &block);
    }
    const sparse *const matrix = block;
    memcpy(matrix->row_starts, row_starts, (m + 1) * sizeof *row_starts);
    for (size_t k = 0; k < count; ++k) {
        matrix->columns[k] = (uint32_t)columns[k];
    }
    sofo_copy(count, values, matrix->values);
    sofo_sensitivity_replace(problem, &sparse_type, block);
    return SOFO_OK;
}
