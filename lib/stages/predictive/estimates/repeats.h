/* Meters that give their last value again until they have a new one. */
#ifndef SOFO_LIB_REPEATS_H
#define SOFO_LIB_REPEATS_H

#include "base/allocation.h"
#include "base/state.h"
#include "stages/view.h"

typedef struct sofo_repeats {
    double *found;  /* 1 for such a meter */
    double *unseen; /* the moves that came while the reading stood still */
} sofo_repeats;

#define SOFO_REPEATS_ARRAYS(repeats, m)                                                            \
    SOFO_ARRAY((repeats).found, m), SOFO_ARRAY((repeats).unseen, m)

/* Whether this step's reading says nothing new. */
static inline bool sofo_is_repeated(const sofo_repeats *repeats, const sofo_view *view,
                                    size_t output)
{
    return (repeats->found[output] != 0.0) & (view->y[output] == view->last_y[output]);
}

/* In a commit: `move` is the change that the model expects of the reading in this step. One below
 * `least` is rounding. */
void sofo_repeats_learn(const sofo_repeats *repeats, const sofo_view *view, size_t output,
                        double move, double least);

void sofo_repeats_visit(const sofo_repeats *repeats, size_t m, const sofo_visitor *visitor);

#endif
