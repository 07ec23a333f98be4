/* State in fields of one length, kept twice, so that a step can write the next and a commit swap.
 */
#ifndef SOFO_LIB_LEDGER_H
#define SOFO_LIB_LEDGER_H

#include "base/allocation.h"
#include "base/state.h"
#include "base/vector.h"

/* A checkpoint's section: see sofo_section. */
typedef struct sofo_field {
    const char *name;
    double lower;
    double upper;
    double initial;
} sofo_field;

typedef struct sofo_ledger {
    double *now;
    double *next;
} sofo_ledger;

#define SOFO_LEDGER_ARRAYS(ledger, n_fields, length)                                               \
    SOFO_ARRAY((ledger).now, sofo_size_product(n_fields, length)),                                 \
        SOFO_ARRAY((ledger).next, sofo_size_product(n_fields, length))

static inline void sofo_ledger_commit(sofo_ledger *ledger)
{
    sofo_swap(&ledger->now, &ledger->next);
}

static inline void sofo_ledger_visit(const sofo_ledger *ledger, const sofo_field *fields,
                                     size_t n_fields, size_t length, const sofo_visitor *visitor)
{
    for (size_t k = 0; k < n_fields; ++k) {
        sofo_visit(visitor, fields[k].name, ledger->now + k * length, length, fields[k].lower,
                   fields[k].upper, fields[k].initial);
    }
}

#endif
