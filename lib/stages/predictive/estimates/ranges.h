/* The range of the predictive method's state. */
#ifndef SOFO_LIB_RANGES_H
#define SOFO_LIB_RANGES_H

#include "base/vector.h"

/* Readings are cut to this size, so that even their fourth powers are finite. */
#define SOFO_VAST 1e60

/* NaN becomes -SOFO_VAST. */
SOFO_INLINE double sofo_tame(double value)
{
    return sofo_clamp(value, -SOFO_VAST, SOFO_VAST);
}

#endif
