/* The Gram matrix G W G' of some rows that are made from C. */
#ifndef SOFO_LIB_GRAM_H
#define SOFO_LIB_GRAM_H

#include "parts/part.h"

/* The row whose entry i is the sum over p = 0, 1 of factors[p] C[output][i]^(p + 1) scales[p][i].
 */
typedef struct sofo_term {
    uint32_t output;
    double factors[2];
} sofo_term;

struct sofo_gram {
    size_t n_terms;
    const sofo_term *terms;
    const double *scales[2]; /* The second is NULL where no term has squares. */

    /* W, in blocks of two inputs. */
    const double *diagonal;
    const double *cross;

    double *matrix; /* the result: a packed lower triangle */
    void *room;     /* scratch */
    size_t room_size;
};

#endif
