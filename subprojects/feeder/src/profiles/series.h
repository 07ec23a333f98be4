/* What a profile holds. */
#ifndef FEEDER_PROFILES_SERIES_H
#define FEEDER_PROFILES_SERIES_H

#include "feeder/profile.h"
#include "text/decode.h"

enum { FEEDER_NOTICE_SIZE = 4096 };

/* What a column's name and values say that it is. */
typedef enum feeder_meaning {
    FEEDER_UNSAID,
    FEEDER_LABEL, /* an identifier, a flag, a part of a date */
    FEEDER_OTHER, /* a measurement, but neither of active power nor of sunlight */
    FEEDER_CONSUMPTION,
    FEEDER_PART_OF_SUN, /* direct, diffuse, or above the atmosphere */
    FEEDER_EXPORT,
    FEEDER_SUNLIGHT,
    FEEDER_GENERATION
} feeder_meaning;

typedef struct feeder_column {
    char *name;
    feeder_meaning meaning;
    feeder_readings readings;                /* as in the file; the values are power by now */
    double in_kw;                            /* 0 if the file names no unit */
    bool says_energy, says_count, may_count; /* "energy"; "cumulative"; "total" */
    bool looks_counted;   /* by its values, though nothing else says that it is a counter */
    bool is_load, is_sun; /* by default */
} feeder_column;

struct feeder_profile {
    char *name; /* for messages */
    size_t n_rows, n_columns;
    feeder_column *columns;
    bool dated, no_year;
    bool has_many_series; /* so a row may be one series' alone */
    double *times;  /* ascending, with repeats; seconds from 1970, or from the start of day 1 */
    double *values; /* row-major; NaN where there is no reading */
    char layout[128], clock[256];
    char notice[FEEDER_NOTICE_SIZE];
};

/* Named as in `report`. The caller fills in the times and values, and names every column. */
feeder_profile *feeder_profile_allocate(size_t n_rows, size_t n_columns,
                                        const feeder_report *report);

/* An empty name becomes "column N". */
bool feeder_profile_name_column(feeder_profile *profile, size_t column, feeder_span name,
                                const feeder_report *report);

/* "1 'a', 2 'b' and 3 more". */
void feeder_list_columns(const feeder_profile *profile, char *list, size_t size);

/* meaning.c. `unit` is what, besides its name, may name the column's unit. */
void feeder_read_name(feeder_column *column, feeder_span unit);
void feeder_find_labels(feeder_profile *profile);
void feeder_find_gaps(feeder_profile *profile);

/* energy.c. Turns counters and energy into power. `given` is for columns without a unit. */
bool feeder_make_power(feeder_profile *profile, feeder_readings given, const feeder_report *report);

/* selection.c. Marks the columns that serve by default. */
void feeder_mark_defaults(feeder_profile *profile);

static inline double *feeder_cell(const feeder_profile *profile, size_t row, size_t column)
{
    return &profile->values[row * profile->n_columns + column];
}

#endif
