/* What a profile holds. */
#ifndef FEEDER_PROFILES_SERIES_H
#define FEEDER_PROFILES_SERIES_H

#include "feeder/profile.h"
#include "text/decode.h"

enum { FEEDER_NOTICE_SIZE = 4096 };

struct feeder_profile {
    char *name; /* for messages */
    size_t n_rows, n_columns;
    char **column_names;
    bool dated;
    double *times;  /* ascending, with repeats; seconds from 1970, or from the start of day 1 */
    double *values; /* row-major; NaN where there is no reading */
    char notice[FEEDER_NOTICE_SIZE];
};

/* Named as in `report`. The caller fills in the times and values, and names every column. */
feeder_profile *feeder_profile_allocate(size_t n_rows, size_t n_columns,
                                        const feeder_report *report);

/* An empty name becomes "column N". */
bool feeder_profile_name_column(feeder_profile *profile, size_t column, feeder_span name,
                                const feeder_report *report);

#endif
