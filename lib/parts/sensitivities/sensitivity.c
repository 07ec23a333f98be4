#include "sensitivity.h"

#include "base/allocation.h"
#include "base/refusal.h"

void sofo_multiply_row(sofo_direction direction, sofo_entries entries, size_t j, size_t length,
                       const uint32_t *columns, const double *row, const double *in, double *out)
{
    if (direction == SOFO_FORWARD) {
        double sum = 0.0;
        for (size_t k = 0; k < length; ++k) {
            sum += sofo_entry(entries, row[k]) * in[columns != NULL ? columns[k] : k];
        }
        out[j] = sum;
    } else if (in[j] != 0.0) {
        const double factor = in[j];
        for (size_t k = 0; k < length; ++k) {
            out[columns != NULL ? columns[k] : k] += sofo_entry(entries, row[k]) * factor;
        }
    }
}

sofo_status sofo_check_not_learning(const sofo_problem *problem)
{
    if (problem->learner.self != NULL) {
        return SOFO_FAIL(&problem->context, SOFO_ERROR_CONFLICT,
                         "the sensitivity is being learnt, so it must stay dense");
    }
    return SOFO_OK;
}

void sofo_sensitivity_replace(sofo_problem *problem, const sofo_part_type *type, void *data)
{
    sofo_part_replace(&problem->context, &problem->sensitivity, type, data);
    problem->outdated = true;
}

/* Room to read one row of the host's C. */
typedef struct probe {
    double *unit;
    double *row;
} probe;

static sofo_status call_host(sofo_context *context, const sofo_part *part, const double *in,
                             double *out)
{
    static const sofo_role role = {"sensitivity", SOFO_ERROR_SENSITIVITY};
    sofo_fill_nan(part->size, out);
    const int32_t result = part->callback.sensitivity(part->user, context->step, context->n_outputs,
                                                      in, part->size, out);
    return sofo_callback_output(context, &role, result, out, part->size);
}

static sofo_status probe_rows(sofo_context *context, const sofo_part *part,
                              sofo_direction direction, sofo_entries entries, sofo_rows rows,
                              const double *in, double *out)
{
    const probe *const room = part->data;
    if (direction == SOFO_TRANSPOSED) {
        sofo_clear(part->size, out);
    }
    for (size_t k = 0; k < rows.count; ++k) {
        const size_t j = sofo_row_at(rows, k);
        room->unit[j] = 1.0;
        const sofo_status status = call_host(context, part, room->unit, room->row);
        room->unit[j] = 0.0;
        SOFO_TRY(status);
        sofo_multiply_row(direction, entries, j, part->size, NULL, room->row, in, out);
    }
    return SOFO_OK;
}

static sofo_status probe_all(sofo_context *context, const sofo_part *part, sofo_direction direction,
                             sofo_entries entries, const double *in, double *out)
{
    const sofo_rows all = {NULL, context->n_outputs};
    return probe_rows(context, part, direction, entries, all, in, out);
}

static sofo_status multiply_rows(sofo_context *context, const sofo_part *part,
                                 sofo_direction direction, sofo_entries entries, sofo_rows rows,
                                 const double *in, double *out)
{
    if (direction == SOFO_TRANSPOSED && entries == SOFO_PLAIN && rows.count > 0) {
        return call_host(context, part, in, out);
    }
    return probe_rows(context, part, direction, entries, rows, in, out);
}

static const sofo_part_type host_type = {
    .apply = call_host, .multiply = probe_all, .multiply_rows = multiply_rows};

sofo_status sofo_set_sensitivity(sofo_controller *controller, sofo_sensitivity_fn multiply,
                                 void *user)
{
    SOFO_ENTER(controller, SOFO_MEASURING);
    sofo_problem *const problem = sofo_problem_of(controller);
    sofo_context *const context = sofo_context_of(controller);
    SOFO_TRY(sofo_check_not_learning(problem));
    if (multiply == NULL) {
        sofo_sensitivity_replace(problem, &sofo_zero_type, NULL);
        return SOFO_OK;
    }
    void *block = sofo_part_data(&problem->sensitivity, &host_type);
    if (block == NULL) {
        probe head = {0};
        const sofo_array arrays[] = {
            SOFO_ARRAY(head.unit, context->n_outputs),
            SOFO_ARRAY(head.row, context->n_inputs),
        };
        SOFO_ALLOCATE(context, head, arrays, &block);
    }
    sofo_sensitivity_replace(problem, &host_type, block);
    problem->sensitivity.callback.sensitivity = multiply;
    problem->sensitivity.user = user;
    return SOFO_OK;
}
