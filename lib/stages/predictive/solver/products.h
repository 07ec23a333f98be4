/* Products with G, whose rows are made of terms. */
#ifndef SOFO_LIB_PRODUCTS_H
#define SOFO_LIB_PRODUCTS_H

#include "stages/predictive/solver/workspace.h"

void sofo_list_clear(sofo_workspace *work);

/* Adds the output to the list, unless it is there. */
static inline void sofo_list(sofo_workspace *work, uint32_t output)
{
    if (!work->is_listed[output]) {
        work->is_listed[output] = 1;
        work->listed[work->n_listed++] = output;
    }
}

static inline sofo_rows sofo_listed(const sofo_workspace *work, size_t count)
{
    return (sofo_rows){work->listed, count};
}

/* Adds `amount` of a row to the weights. */
static inline void sofo_weigh(sofo_workspace *work, const sofo_row *row, double amount)
{
    for (size_t t = 0; t < row->n_terms; ++t) {
        work->weights[0][row->terms[t].output] += amount * row->terms[t].factors[0];
        work->weights[1][row->terms[t].output] += amount * row->terms[t].factors[1];
    }
}

/* force = G' weights, which are at these outputs alone. It clears them. */
sofo_status sofo_pull(sofo_workspace *work, sofo_rows outputs);

/* The plain and the squared products for a change of the setpoint, at these outputs. */
sofo_status sofo_push(sofo_workspace *work, sofo_rows outputs, const double *change);

/* The level and the width at the setpoint u, at these outputs. */
sofo_status sofo_predict(sofo_workspace *work, sofo_rows outputs);

/* trial_u = Proj( z - t alphas force ) */
sofo_status sofo_try_move(sofo_workspace *work, const double *z, double t);

#endif
