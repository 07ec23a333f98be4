/* The fields of the output limits, shared by the files of that stage. */
#ifndef SOFO_LIB_OUTPUT_LIMITS_H
#define SOFO_LIB_OUTPUT_LIMITS_H

#include "handle.h"

/* One value for each output. */
typedef struct sofo_limit_state {
    double *pressure;   /* the multiplier over its gain, in the output's unit; signed by the side */
    double *multiplier; /* as last applied */
    double *accepted;   /* the last reading, unless that looked wild */
    double *jitter;     /* the mean change of a reading in one step; 0 before the first */
    double *caution;    /* the margin over the one that Gaussian jitter would need */
    double *margin;     /* as last applied */
    double *release;    /* above 1, how much faster than usual the pressure falls */
    double *average;    /* of the readings in the current window */
    double *strikes;    /* windows in a row after which the agents could do no more */
} sofo_limit_state;

typedef struct sofo_limits {
    double *lower;
    double *upper;

    /* Derived with the tuning. */
    double *gain;
    double *crowd; /* how many outputs, at most, answer to the same agents */

    sofo_limit_state now;
    sofo_limit_state next;

    /* Work. */
    double *overflow; /* by how much a margin would pass the widest that fits, as a share of it */
    bool any_overflow;
} sofo_limits;

/* No pressure, jitter or gain exceeds this, so that their products stay finite. */
#define SOFO_HUGE 1e100
#define SOFO_LEAST_CAUTION (1.0 / 64.0)
#define SOFO_MOST_CAUTION 32.0
#define SOFO_IDLE_RELEASE (1.0 / 8.0)
/* The first strike freezes a multiplier; this many report its limit as unmet. */
#define SOFO_STRIKES_TO_REPORT 2.0

#endif
