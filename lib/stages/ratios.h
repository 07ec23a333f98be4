/* Compliance recovery: each input's ratio x / u, and its running moments. */
#ifndef SOFO_LIB_RATIOS_H
#define SOFO_LIB_RATIOS_H

#include "base/allocation.h"
#include "stages/stage.h"

#define SOFO_LARGEST_RATIO 1e6

typedef struct sofo_ratios {
    double *latest; /* this step's; NaN where x is missing */
    double *mean;
    double *variance;
    double *deadband; /* negated for a compliant input, which saves an array */
    double lower;
    double upper;
    double least_weight; /* of a new sample in the moments */
} sofo_ratios;

#define SOFO_RATIOS_ARRAYS(ratios, n)                                                              \
    SOFO_ARRAY((ratios).latest, n), SOFO_ARRAY((ratios).mean, n),                                  \
        SOFO_ARRAY((ratios).variance, n), SOFO_ARRAY((ratios).deadband, n)

void sofo_ratios_init(sofo_stages *stages, sofo_ratios *ratios);

/* Writes this step's ratios. */
void sofo_ratios_recover(const sofo_ratios *ratios, const sofo_context *context,
                         const sofo_view *view);

static inline sofo_moments sofo_ratios_moments(const sofo_ratios *ratios)
{
    return (sofo_moments){ratios->mean, ratios->variance};
}

#endif
