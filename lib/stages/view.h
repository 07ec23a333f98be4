/* What the stages may read of each other during a step. */
#ifndef SOFO_LIB_VIEW_H
#define SOFO_LIB_VIEW_H

#include "base/context.h"

/* Which readings a step lacked. The flags are all 0 unless a count is above 0. */
typedef struct sofo_missing {
    uint8_t *x;
    uint8_t *y;
    size_t n_x;
    size_t n_y;
} sofo_missing;

/* Of each input's ratio x / u, over the steps before this one. */
typedef struct sofo_moments {
    const double *mean;
    const double *variance;
} sofo_moments;

typedef struct sofo_tuning sofo_tuning;

/* Commits swap arrays, but not these pointers: each keeps its meaning until the step ends. */
typedef struct sofo_view {
    const double *setpoint; /* the last one given out */
    const double *answered; /* the one that this step's readings answer */
    const double *iterate;  /* where the descent stands: before the filter and the dither */
    const double *next;     /* for commits: the new setpoint */

    const double *x; /* with stand-ins for what is missing */
    const double *y;
    const double *last_y;
    sofo_missing missing;
    sofo_missing last_missing;

    const double *ratios; /* this step's; NaN where x is missing */
    sofo_moments moments;

    /* Settings. Those that are arrays are NULL while they are off. */
    const double *deadband; /* never off; see sofo_ratios */
    const double *headroom;
    const double *max_change;
    const double *dither;
    size_t delay;
    const double *on_the_way; /* the setpoints of those steps; see sofo_delay */
    double filter;            /* its lag */

    const sofo_tuning *tuning; /* NULL unless a stage has required it */
    double pace;               /* the share of its last move that the rate limit let through */
    bool ignores_ratios;       /* The method does not depend on how agents comply. */
    bool predicts;             /* The method plans the whole move, within the rate limit. */
    bool falls_back;           /* A fallback is set, so a step without any reading counts too. */
} sofo_view;

static inline bool sofo_is_capped(const sofo_view *view, size_t i)
{
    return view->headroom != NULL && view->headroom[i] > 0.0;
}

#endif
