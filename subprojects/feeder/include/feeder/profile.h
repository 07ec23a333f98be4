/* A table of named numeric columns over time. Values keep the file's units. */
#ifndef FEEDER_PROFILE_H
#define FEEDER_PROFILE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "feeder/error.h"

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
 * What the reader assumed or left out, for the user to see: "", or lines that each name the file
 * and end in '\n'. Lives as long as the profile.
 */
const char *feeder_profile_notice(const feeder_profile *profile);

#endif
