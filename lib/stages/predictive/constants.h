/*
 * The predictive method's tuning constants, each with its reason. All are free of units. Those of
 * the solver belong to its numerics, and stand where it uses them.
 */
#ifndef SOFO_LIB_PREDICTIVE_CONSTANTS_H
#define SOFO_LIB_PREDICTIVE_CONSTANTS_H

#include "base/vector.h"

/* Noise or signal. */
#define SIGMAS 3.0      /* Gaussian noise passes this many deviations once in 370 readings. */
#define GATE 4.0        /* About that, in mean sizes of an innovation, which need no root. */
#define CLEARLY 0.5     /* A rival model must halve the misfit, so that two never take turns. */
#define CLOSE 0.25      /* A model fits a change within this share; ramps and noise seldom do. */
#define NOTHING 0.05    /* Standby power and a device's own tolerance lie under this share. */
#define LEAST_MOVE 1e-7 /* What a host's single precision rounds off is no news. */

/* Memories. */
#define FAST (1.0 / 6.0) /* A chart with this weight finds a shift of one deviation soon. */
#define RECENT 16.0      /* So many steps give a mean to a quarter of a deviation, ... */
#define MEMORY 256.0     /* ... and so many a variance to a tenth. */

/* What an observer can learn. */
#define MOST_LAG 12      /* Each step of it costs four numbers for every output. */
#define MOST_GAIN 16.0   /* Beyond this, a fault of the meter is likelier than one of C. */
#define LEAST_TRUST 0.25 /* This Kalman gain still takes in 90% of a step within 8 readings. */

/* The back-off. */
#define LEAST_BAND 0.1     /* Margins leave this share of a band, so that there is a setpoint. */
#define MARGIN_RATE 0.15   /* One violation raises a margin by about this share, ... */
#define LARGEST_RISE 0.125 /* ... and by no more at the start, where the rate is higher. */
#define PRIOR_SAMPLES 8.0  /* The Gaussian law counts as enough to outvote one outlier. */
#define COLD_START 4.0     /* So many first errors tell of the model, not of the disturbance. */
#define NEAR_LIMIT 1.25    /* Within so many margins an error can break a limit. Farther off ... */
#define WHILE_FREE 0.1     /* ... it counts this much, as the risk is a share of all steps. */
#define SURPRISE 2.0       /* The risk allows one surprise, so it counts as so many last records. */

/* The step. */
#define PROBE 0.1         /* A try of this share shows above noise, and harms little. */
#define AFTERTHOUGHT 1e-3 /* A cost with this weight only breaks ties. */
#define STRIDE 32.0       /* A linear cost's step is so many sets long, and so ends at an edge. */
#define DAMPING 0.01      /* This share of an output cost's curvature keeps the optimum unique. */
#define CLEAR_GAIN 0.01   /* A switch of levels must gain this share of the cost, or it chatters. */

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
