/* By how many steps each output is read later than the inputs, where nobody has said so. */
#ifndef SOFO_LIB_LAGS_H
#define SOFO_LIB_LAGS_H

#include "base/allocation.h"
#include "base/state.h"

/* The lags 0 to 12 are tried. */
enum { SOFO_N_LAGS = 13 };

typedef struct sofo_lags {
    double *lag;
    double *moves; /* C times the change of x: a ring of SOFO_N_LAGS rows, indexed by the step */

    /* For each output: a value for each lag, and last one for "the moves explain nothing". */
    double *unseen; /* the moves since the last reading */
    double *misfit;
} sofo_lags;

#define SOFO_LAGS_ARRAYS(lags, m)                                                                  \
    SOFO_ARRAY((lags).lag, m), SOFO_ARRAY((lags).moves, sofo_size_product(SOFO_N_LAGS, m)),        \
        SOFO_ARRAY((lags).unseen, sofo_size_product(SOFO_N_LAGS + 1, m)),                          \
        SOFO_ARRAY((lags).misfit, sofo_size_product(SOFO_N_LAGS + 1, m))

/* Turns this step's moves into those that the readings show, and adds the rest to `pending`. */
void sofo_lags_pass(const sofo_lags *lags, const sofo_context *context, double *moves,
                    double *pending);

/* In a commit: keeps this step's moves. */
void sofo_lags_record(sofo_lags *lags, const sofo_context *context, const double *moves);

/*
 * Then, for one output: `change` is that of its reading, over the gain; NaN if there is none.
 * Moves up to `least_move` are rounding, whose pattern could pass for any lag.
 */
void sofo_lags_learn(sofo_lags *lags, const sofo_context *context, size_t output, double change,
                     double last_error, double least_move);

void sofo_lags_visit(const sofo_lags *lags, size_t m, const sofo_visitor *visitor);

#endif
