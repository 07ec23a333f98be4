#include "profiles/choice.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "csv/cell.h"
#include "feeder/day.h"

/* From first to last sample of a whole day of hourly data. */
static const double WHOLE_DAY = 23 * 3600;

size_t feeder_first_from(const double *times, size_t count, double time)
{
    size_t low = 0;
    while (count > 0) {
        const size_t half = count / 2;
        const bool before = times[low + half] < time;
        low += before ? count - half : 0;
        count = half;
    }
    return low;
}

static double day_of(const feeder_profile *profile, size_t row)
{
    return floor(profile->times[row] / FEEDER_SECONDS_PER_DAY);
}

static feeder_day_rows rows_of(const feeder_profile *profile, double day)
{
    feeder_day_rows rows = {.midnight = day * FEEDER_SECONDS_PER_DAY};
    rows.begin = feeder_first_from(profile->times, profile->n_rows, rows.midnight);
    rows.end =
        feeder_first_from(profile->times, profile->n_rows, rows.midnight + FEEDER_SECONDS_PER_DAY);
    return rows;
}

static void label_day(const feeder_profile *profile, double day, char label[FEEDER_DATE_SIZE])
{
    if (profile->dated) {
        feeder_format_date((long)day, label);
    } else {
        snprintf(label, FEEDER_DATE_SIZE, "day %ld", (long)day + 1);
    }
}

static double default_day(const feeder_profile *profile)
{
    double best = 0;
    double longest = -1;
    for (size_t row = 0; row < profile->n_rows && longest < WHOLE_DAY;) {
        const double day = day_of(profile, row);
        const size_t first = row;
        while (row < profile->n_rows && day_of(profile, row) == day) {
            row++;
        }
        if (profile->times[row - 1] - profile->times[first] > longest) {
            longest = profile->times[row - 1] - profile->times[first];
            best = day;
        }
    }
    return best;
}

static bool parse_day(const feeder_profile *profile, const char *date, double *day,
                      const feeder_report *report)
{
    const size_t length = strlen(date);
    const size_t n_digits = strspn(date, "0123456789");
    if (!profile->dated && length > 0 && length < 7 && n_digits == length) {
        *day = (double)strtol(date, NULL, 10) - 1;
        return true;
    }
    csv_stamp stamp;
    if (n_digits != 4 || !csv_parse_stamp((feeder_span){date, length}, &stamp) || stamp.has_clock) {
        return FEEDER_FAIL(report, 0, "the day '%.40s' is not a valid date in the form YYYY-MM-DD",
                           date);
    }
    *day = stamp.day_first;
    if (profile->dated) {
        return true;
    }
    if (profile->times[profile->n_rows - 1] - profile->times[0] > FEEDER_SECONDS_PER_DAY) {
        return FEEDER_FAIL(report, 0,
                           "the file has no dates; choose a day by its number, from %.0f to %.0f",
                           day_of(profile, 0) + 1, day_of(profile, profile->n_rows - 1) + 1);
    }
    feeder_note(report, "the file has no dates: its one day stands for %s", date);
    *day = default_day(profile);
    return true;
}

static bool refuse_absent(const feeder_profile *profile, const feeder_day_rows *rows,
                          const feeder_report *report)
{
    char first[FEEDER_DATE_SIZE];
    char last[FEEDER_DATE_SIZE];
    label_day(profile, day_of(profile, 0), first);
    label_day(profile, day_of(profile, profile->n_rows - 1), last);
    if (rows->begin == 0 || rows->begin == profile->n_rows) {
        return FEEDER_FAIL(report, 0, "no data on %s; the file runs from %s to %s", rows->label,
                           first, last);
    }
    char next[FEEDER_DATE_SIZE];
    label_day(profile, day_of(profile, rows->begin), next);
    return FEEDER_FAIL(report, 0, "no data on %s; the file runs from %s to %s, and resumes on %s",
                       rows->label, first, last, next);
}

bool feeder_choose_day(const feeder_profile *profile, const char *date, feeder_day_rows *rows,
                       const feeder_report *report)
{
    double day = date == NULL ? default_day(profile) : 0;
    if (date != NULL && !parse_day(profile, date, &day, report)) {
        return false;
    }
    *rows = rows_of(profile, day);
    label_day(profile, day, rows->label);
    return rows->begin < rows->end || refuse_absent(profile, rows, report);
}
