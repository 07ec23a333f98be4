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

SOFO_INLINE double sofo_entry(sofo_entries entries, double value)
{
    if (entries == SOFO_PLAIN) {
        return value;
    }
    return entries == SOFO_ABSOLUTE ? fabs(value) : value * value;
}

/* Adds what row `j` of C gives to a product. Without `columns` the row is dense. */
void sofo_multiply_row(sofo_direction direction, sofo_entries entries, size_t j, size_t length,
                       const uint32_t *columns, const double *row, const double *in, double *out);

/* Refuses a form of C that cannot be learnt, while C is being learnt. */
sofo_status sofo_check_not_learning(const sofo_problem *problem);

/* Puts a sensitivity in place, which takes `data` over. */
void sofo_sensitivity_replace(sofo_problem *problem, const sofo_part_type *type, void *data);

#endif
