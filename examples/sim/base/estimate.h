/* A mean over runs, and how sure it is. */
#ifndef SIM_ESTIMATE_H
#define SIM_ESTIMATE_H

#include <stddef.h>

typedef struct estimate {
    double mean;
    double ci95; /* half the width of the 95% confidence interval; NaN from one sample */
} estimate;

/* From `count` samples, at least 1, that lie `stride` apart. */
estimate estimate_mean(const double *samples, size_t count, size_t stride);

#endif
