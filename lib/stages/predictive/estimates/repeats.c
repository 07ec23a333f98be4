/*
 * A reading also stands still while the agents follow a ramp. The two part when it moves again: a
 * meter that was repeating shows all the moves that it has missed, and a live one only the last.
 */
#include "repeats.h"

#include "stages/predictive/estimates/ranges.h"

#define CLEARLY 0.5

void sofo_repeats_learn(const sofo_repeats *repeats, const sofo_view *view, size_t output,
                        double move, double least)
{
    const double unseen = repeats->unseen[output];
    const double change = view->y[output] - view->last_y[output];
    if (change == 0.0) {
        repeats->unseen[output] = view->missing.y[output] ? 0.0 : sofo_tame(unseen + move);
        return;
    }
    const double if_live = fabs(change - move);
    const double if_repeating = fabs(change - move - unseen);
    if (fabs(unseen) > least && (if_repeating < CLEARLY * if_live || if_live < if_repeating)) {
        repeats->found[output] = if_repeating < if_live;
    }
    repeats->unseen[output] = 0.0;
}

void sofo_repeats_visit(const sofo_repeats *repeats, size_t m, const sofo_visitor *visitor)
{
    sofo_visit(visitor, "repeats.found", repeats->found, m, 0.0, 1.0, 0.0);
    sofo_visit(visitor, "repeats.unseen", repeats->unseen, m, -SOFO_VAST, SOFO_VAST, 0.0);
}
