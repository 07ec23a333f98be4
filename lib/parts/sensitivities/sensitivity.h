/* What the forms of C have in common. */
#ifndef SOFO_LIB_SENSITIVITY_H
#define SOFO_LIB_SENSITIVITY_H

#include "base/vector.h"
#include "parts/problem.h"

static inline sofo_status sofo_multiply(sofo_problem *problem, sofo_direction direction,
                                        sofo_entries entries, const double *in, double *out)
{
    const sofo_part *const part = &problem->sensitivity;
    return part->type->multiply(&problem->context, part, direction, entries, in, out);
}

/*
 * A product for which only some rows matter. Transposed, `in` must be 0 at the others; forward,
 * `out` may or may not be written there. Its sums may run in another order than sofo_multiply()'s.
 */
static inline sofo_status sofo_multiply_rows(sofo_problem *problem, sofo_direction direction,
                                             sofo_entries entries, sofo_rows rows, const double *in,
                                             double *out)
{
    const sofo_part *const part = &problem->sensitivity;
    if (part->type->multiply_rows == NULL) {
        return sofo_multiply(problem, direction, entries, in, out);
    }
    return part->type->multiply_rows(&problem->context, part, direction, entries, rows, in, out);
}

/* out = C in, with these entries, by the fastest way. */
static inline sofo_status sofo_multiply_all(sofo_problem *problem, sofo_entries entries,
                                            const double *in, double *out)
{
    const sofo_rows all = {NULL, problem->context.n_outputs};
    return sofo_multiply_rows(problem, SOFO_FORWARD, entries, all, in, out);
}

/* Adds what row `j` of C gives to a product. Without `columns` the row is dense. */
void sofo_multiply_row(sofo_direction direction, sofo_entries entries, size_t j, size_t length,
                       const uint32_t *columns, const double *row, const double *in, double *out);

/* Refuses a form of C that cannot be learnt, while C is being learnt. */
sofo_status sofo_check_not_learning(const sofo_problem *problem);

/* Puts a sensitivity in place, which takes `data` over. */
void sofo_sensitivity_replace(sofo_problem *problem, const sofo_part_type *type, void *data);

#endif
