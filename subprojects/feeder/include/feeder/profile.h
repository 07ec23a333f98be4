/* A table of named numeric columns over time. Values keep the file's units, but energy becomes
 * power. */
#ifndef FEEDER_PROFILE_H
#define FEEDER_PROFILE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "feeder/error.h"
#include "feeder/limits.h"

typedef struct feeder_profile feeder_profile;

typedef enum feeder_date_order {
    FEEDER_DATE_DETECT,
    FEEDER_DATE_DMY,
    FEEDER_DATE_MDY
} feeder_date_order;

typedef enum feeder_decimal {
    FEEDER_DECIMAL_DETECT,
    FEEDER_DECIMAL_POINT,
    FEEDER_DECIMAL_COMMA
} feeder_decimal;

typedef enum feeder_readings {
    FEEDER_READINGS_DETECT,
    FEEDER_READINGS_POWER,
    FEEDER_READINGS_ENERGY, /* for each interval */
    FEEDER_READINGS_COUNTER
} feeder_readings;

/*
 * Settles what a file leaves open; all zeros is the default. Messages name these by the flags in
 * the comments. An option has no effect on a file that does not raise its question, so one set
 * serves several files.
 */
typedef struct feeder_profile_options {
    feeder_date_order date_order; /* --date-order dmy|mdy */
    feeder_decimal decimal;       /* --decimal point|comma */
    /* --sample-period SECONDS, for a file with no time column. 0: its rows span one day. */
    double sample_period;
    feeder_readings readings; /* --readings power|energy|counter, for columns that name no unit */
} feeder_profile_options;

/*
 * Read CSV from a file, or from `size` bytes that messages call `name`. `options` may be NULL.
 * The caller frees the result with feeder_profile_destroy. NULL on failure.
 */
feeder_profile *feeder_profile_read(const char *path, const feeder_profile_options *options,
                                    feeder_error *error);
feeder_profile *feeder_profile_parse(const void *bytes, size_t size, const char *name,
                                     const feeder_profile_options *options, feeder_error *error);

/*
 * One synthetic day at one-minute steps, fixed by the seed: `n_columns` groups of households in
 * kW, or one PV array under passing cloud as a share of its rating. Owned by the caller.
 */
feeder_profile *feeder_profile_synthetic_load(size_t n_columns, uint64_t seed, feeder_error *error);
feeder_profile *feeder_profile_synthetic_pv(uint64_t seed, feeder_error *error);

/* NULL is allowed. */
void feeder_profile_destroy(feeder_profile *profile);

/* The number of data columns, at least 1. The time is not one of them. */
size_t feeder_profile_columns(const feeder_profile *profile);

/*
 * The name of a data column, counted from 0, in UTF-8; "column N" in a file with no header.
 * It is the file's text, so escape it for any output. Lives as long as the profile.
 */
const char *feeder_profile_column_name(const feeder_profile *profile, size_t column);

/*
 * Turn a user's choice, a name or a number counted from 1, into an index counted from 0.
 * NULL chooses the first data column. The message of a failure lists the columns.
 */
bool feeder_profile_find_column(const feeder_profile *profile, const char *choice, size_t *column,
                                feeder_error *error);

/*
 * Keep only the column of the sun, or those of the loads, and add to the notice what concerns them.
 * `choices` is a list with commas. NULL takes the default, which is never an identifier or a part
 * of a date. A failure leaves the columns as they were.
 */
bool feeder_profile_keep_sun(feeder_profile *profile, const char *choice, feeder_error *error);
bool feeder_profile_keep_loads(feeder_profile *profile, const char *choices, feeder_error *error);

/* In a file with a column for each day, the name of the one for `date`; else NULL. */
const char *feeder_profile_column_of_day(const feeder_profile *profile, const char *date);

/* What was understood. The texts live as long as the profile, and may quote the file. */
typedef struct feeder_summary {
    const char *layout, *clock;
    size_t n_rows, n_days;
    double step; /* the seconds between most rows; 0 if they have none in common */
    char first_day[FEEDER_DATE_SIZE], last_day[FEEDER_DATE_SIZE], default_day[FEEDER_DATE_SIZE];
} feeder_summary;

typedef struct feeder_column_summary {
    const char *meaning;      /* "consumption", "label", ... */
    feeder_readings readings; /* as in the file */
    double in_kw;             /* the kW in one unit of its values; 0 if the file does not say */
    bool is_load, is_sun;     /* by default */
    size_t n_readings;
    double least, most; /* NaN without readings */
} feeder_column_summary;

feeder_summary feeder_profile_summary(const feeder_profile *profile);
feeder_column_summary feeder_profile_column_summary(const feeder_profile *profile, size_t column);

/*
 * What the reader assumed or left out, for the user to see: "", or lines that each name the file
 * and end in '\n'. Lives as long as the profile.
 */
const char *feeder_profile_notice(const feeder_profile *profile);

#endif
