/* The predictive method's tuning constants, each with its reason, and the range of its state. */
#ifndef SOFO_LIB_PREDICTIVE_CONSTANTS_H
#define SOFO_LIB_PREDICTIVE_CONSTANTS_H

#include "base/vector.h"

#define GATE 4.0
#define CLEARLY 0.5
#define CLOSE 0.25
#define SIGMAS 3.0
#define FAST (1.0 / 6.0)
#define RECENT 16.0
#define MEMORY 256.0
#define MOST_LAG 12
#define MOST_GAIN 16.0
#define NOTHING 0.05
#define PROBE 0.1
#define LEAST_BAND 0.1
#define AFTERTHOUGHT 1e-3
#define LEAST_MOVE 1e-7

/* Readings are cut to this size, so that even their fourth powers are finite. */
#define SOFO_VAST 1e60

/* NaN becomes -SOFO_VAST. */
SOFO_INLINE double sofo_tame(double value)
{
    return sofo_clamp(value, -SOFO_VAST, SOFO_VAST);
}

/* The part of `value` that lies between 0 and `end`. */
SOFO_INLINE double sofo_up_to(double value, double end)
{
    return sofo_clamp(value, sofo_min(end, 0.0), sofo_max(end, 0.0));
}

#endif
