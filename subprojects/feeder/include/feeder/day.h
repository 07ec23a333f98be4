/* One day of a profile, ready to interpolate. It never changes, so threads may share it. */
#ifndef FEEDER_DAY_H
#define FEEDER_DAY_H

#include <stddef.h>

#include "feeder/error.h"
#include "feeder/profile.h"

#define FEEDER_SECONDS_PER_DAY 86400
#define FEEDER_ALL_COLUMNS ((size_t)-1)

typedef struct feeder_day feeder_day;

/*
 * Copy one day out of `profile`, which may be freed afterwards. `date` is YYYY-MM-DD, MM-DD, or
 * NULL for the first whole day (failing that, the fullest); a profile without years also takes the
 * day's number, from 1. `column` is an index from 0, which becomes the day's only column, or
 * FEEDER_ALL_COLUMNS. The caller frees the result with feeder_day_destroy. NULL on failure; for a
 * date that is absent the message gives the file's range.
 */
feeder_day *feeder_day_create(const feeder_profile *profile, const char *date, size_t column,
                              feeder_error *error);

/* NULL is allowed. */
void feeder_day_destroy(feeder_day *day);

size_t feeder_day_columns(const feeder_day *day);

/* "YYYY-MM-DD"; "MM-DD" without years; "day N" without dates. Lives as long as the day. */
const char *feeder_day_date(const feeder_day *day);

/*
 * Write every column's value at `second` after midnight: linear between samples, those within an
 * hour of the day included, and held beyond them. Always finite. Allocates nothing.
 */
void feeder_day_sample(const feeder_day *day, double second, double *values);

/* The largest sample of a column on this day. It may be zero or negative. */
double feeder_day_peak(const feeder_day *day, size_t column);

/*
 * Gaps bridged and repeated times averaged on this day, in the form of feeder_profile_notice,
 * whose lines it does not repeat. Lives as long as the day.
 */
const char *feeder_day_notice(const feeder_day *day);

#endif
