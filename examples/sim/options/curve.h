/* A volt-var curve, as IEEE 1547-2018 shapes it. */
#ifndef SIM_CURVE_H
#define SIM_CURVE_H

#include <stdbool.h>

#include "feeder/error.h"

/* Going outwards from 1 pu, Q starts after `deadband` and is full `width` further on. */
typedef struct curve_side {
    double deadband, width;
} curve_side;

typedef struct volt_var_curve {
    const char *name; /* the text that it was parsed from, or NULL for the default */
    curve_side below, above;
    double most_q; /* as a share of the rating */
} volt_var_curve;

/* The standard's default for category B. */
extern const volt_var_curve DEFAULT_CURVE;

/* Parse V1,V2,V3,V4 or V1,V2,V3,V4:Q. `text` must outlive the curve. */
bool curve_parse(const char *text, volt_var_curve *curve, feeder_error *error);

/* Q as a share of the rating. */
double curve_q(const volt_var_curve *curve, double voltage);

#endif
