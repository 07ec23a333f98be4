/* The integrator's fields, shared by the files of that stage. */
#ifndef SOFO_LIB_FIELDS_H
#define SOFO_LIB_FIELDS_H

#include "base/vector.h"

/* One value for each output. */
typedef struct sofo_limit_state {
    double *pressure;   /* the multiplier over its gain, in the output's unit; signed by the side */
    double *multiplier; /* as last applied */
    double *accepted;   /* the last reading, unless that looked wild */
    double *jitter;     /* the mean change of a reading in one step; 0 before the first */
    double *reserve;    /* the margin less the one that Gaussian jitter would need */
    double *streak;     /* violations in a row; below 0, binding steps since the last one */
    double *margin;     /* as last applied */
    double *release;    /* above 1, how much faster than usual the pressure falls */
    double *average;    /* of the readings in the current window */
    double *strikes;    /* windows in a row after which the agents could do no more */
} sofo_limit_state;

typedef struct sofo_integrator {
    const double *lower; /* the bounds' own arrays */
    const double *upper;

    /* Derived with the tuning. */
    double *gain;
    double *crowd; /* how many outputs, at most, answer to the same agents */

    /* Derived from the risk. */
    double risk;
    double jitters_per_margin; /* that Gaussian readings need at that risk */

    sofo_limit_state now;
    sofo_limit_state next;

    /* Work. */
    double *overflow; /* by how much a margin would pass the widest that fits, as a share of it */
    bool any_overflow;
    double *inputs[2]; /* Nothing in these outlasts a function. */
    double *outputs[2];
} sofo_integrator;

/* No pressure, jitter or gain exceeds this, so that their products stay finite. */
#define SOFO_HUGE 1e100
#define SOFO_LONG_STREAK 24.0
#define SOFO_MOST_RESERVE 4.0 /* in widest margins */
#define SOFO_IDLE_RELEASE (1.0 / 8.0)
/* The first strike freezes a multiplier; this many report its limit as unmet. */
#define SOFO_STRIKES_TO_REPORT 2.0

/* The larger size of those limits that are finite, or 0. */
SOFO_INLINE double sofo_limit_size(double lower, double upper)
{
    return sofo_max(fabs(lower) < SOFO_HUGE ? fabs(lower) : 0.0,
                    fabs(upper) < SOFO_HUGE ? fabs(upper) : 0.0);
}

/* Margins leave a tenth of the band between them. */
SOFO_INLINE double sofo_widest_margin(double lower, double upper)
{
    return sofo_min(0.45 * (upper - lower), SOFO_HUGE);
}

/* The agents can do no more, and the output's mean is outside its limits. */
SOFO_INLINE bool sofo_limit_out_of_reach(const sofo_integrator *limits, size_t j)
{
    const double average = limits->now.average[j];
    return (limits->now.strikes[j] >= SOFO_STRIKES_TO_REPORT) &
           ((average > limits->upper[j]) | (average < limits->lower[j]));
}

#endif
