/* What holds while a limit's meter is overdue or frozen. */
#ifndef SOFO_LIB_BLIND_H
#define SOFO_LIB_BLIND_H

#include "stages/predictive/outlook.h"

/* All scratch. */
typedef struct sofo_blind {
    double *inputs;  /* two values for each */
    double *outputs; /* likewise */
} sofo_blind;

#define SOFO_BLIND_ARRAYS(blind, n, m)                                                             \
    SOFO_ARRAY((blind).inputs, sofo_size_product(2, n)),                                           \
        SOFO_ARRAY((blind).outputs, sofo_size_product(2, m))

/*
 * Narrows the window so that no input moves towards such a limit. Once, it also draws in a frozen
 * meter's nearer bound, and adds that to its `margins`: a meter that is alive will show the move.
 */
sofo_status sofo_blind_hold(const sofo_blind *blind, const sofo_window *window,
                            sofo_problem *problem, const sofo_outlook *outlook,
                            const sofo_program *program, double *margins);

#endif
