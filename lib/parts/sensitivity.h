/* What the forms of C have in common. */
#ifndef SOFO_LIB_SENSITIVITY_H
#define SOFO_LIB_SENSITIVITY_H

#include "vector.h"

static inline sofo_status sofo_multiply(sofo_controller *controller, sofo_direction direction,
                                        sofo_entries entries, const double *in, double *out)
{
    const sofo_part *const part = &controller->sensitivity;
    return part->type->multiply(controller, part, direction, entries, in, out);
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

/* Zeroes a product before its rows are added. */
void sofo_clear_product(const sofo_controller *controller, sofo_direction direction, double *out);

/* Refuses a form of C that cannot be learnt, while C is being learnt. */
sofo_status sofo_check_not_learning(const sofo_controller *controller);

/* Puts a sensitivity in place, which takes `data` over. */
void sofo_sensitivity_replace(sofo_controller *controller, const sofo_part_type *type, void *data);

/* The matrix, if C is dense; else NULL. */
double *sofo_dense_matrix(const sofo_controller *controller);

/* Makes C a dense matrix of zeros. */
sofo_status sofo_dense_install(sofo_controller *controller);

#endif
