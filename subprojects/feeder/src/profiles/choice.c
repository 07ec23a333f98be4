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

double feeder_day_of(const feeder_profile *profile, size_t row)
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

void feeder_label_day(const feeder_profile *profile, double day, char label[FEEDER_DATE_SIZE])
{
    if (profile->dated) {
        const size_t year = profile->no_year ? strlen("YYYY-") : 0;
        feeder_format_date((long)day, label);
        memmove(label, label + year, strlen(label + year) + 1);
    } else {
        snprintf(label, FEEDER_DATE_SIZE, "day %ld", (long)day + 1);
    }
}

double feeder_default_day(const feeder_profile *profile)
{
    double best = 0;
    double longest = -1;
    for (size_t row = 0; row < profile->n_rows && longest < WHOLE_DAY;) {
        const double day = feeder_day_of(profile, row);
        const size_t first = row;
        while (row < profile->n_rows && feeder_day_of(profile, row) == day) {
            row++;
        }
        if (profile->times[row - 1] - profile->times[first] > longest) {
            longest = profile->times[row - 1] - profile->times[first];
            best = day;
        }
    }
    return best;
}

/* The first day with this month and day, as a typical year takes each month from another year. */
static double find_in_any_year(const feeder_profile *profile, const char *month_and_day)
{
    const double month = (double)strtol(month_and_day, NULL, 10);
    const double day_of_month = (double)strtol(month_and_day + strlen("MM-"), NULL, 10);
    const long first_year = 1969 + (long)floor(feeder_day_of(profile, 0) / 365.2425);
    for (long year = first_year; year <= 9999; year++) {
        const double day = feeder_day_number((double)year, month, day_of_month);
        if (!isnan(day) && rows_of(profile, day).begin < rows_of(profile, day).end) {
            return day;
        }
    }
    return feeder_day_number(FEEDER_ANY_YEAR, month, day_of_month);
}

/* Counted from 1 among the days that have rows; past the last, the day after it. */
static double find_by_number(const feeder_profile *profile, long number)
{
    size_t row = 0;
    for (; number > 1 && row < profile->n_rows; number--) {
        const size_t next = rows_of(profile, feeder_day_of(profile, row)).end;
        row = next > row ? next : row + 1;
    }
    return number < 1              ? feeder_day_of(profile, 0) - 1
           : row < profile->n_rows ? feeder_day_of(profile, row)
                                   : feeder_day_of(profile, row - 1) + 1;
}

static bool is_month_and_day(const char *date)
{
    return strlen(date) == strlen("MM-DD") && date[2] == '-' &&
           feeder_count_digits(feeder_span_of(date)) == 4;
}

static bool parse_day(const feeder_profile *profile, const char *date, double *day,
                      const feeder_report *report)
{
    const size_t length = strlen(date);
    const size_t n_digits = strspn(date, "0123456789");
    if ((!profile->dated || profile->no_year) && length > 0 && length < 7 && n_digits == length) {
        const long number = strtol(date, NULL, 10);
        *day = profile->dated ? find_by_number(profile, number) : (double)number - 1;
        return true;
    }
    *day = profile->dated && is_month_and_day(date) ? find_in_any_year(profile, date) : NAN;
    if (!isnan(*day)) {
        return true;
    }
    csv_stamp stamp;
    if (n_digits != 4 || !csv_parse_stamp((feeder_span){date, length}, &stamp) || stamp.has_clock ||
        stamp.is_interval || stamp.no_year) {
        return FEEDER_FAIL(report, 0, "the day '%.40s' is not a valid date in the form YYYY-MM-DD",
                           date);
    }
    *day = stamp.day_first;
    if (profile->no_year) {
        char label[FEEDER_DATE_SIZE];
        feeder_format_date((long)*day, label);
        *day = find_in_any_year(profile, label + strlen("YYYY-"));
    }
    if (profile->dated) {
        return true;
    }
    if (profile->times[profile->n_rows - 1] - profile->times[0] > FEEDER_SECONDS_PER_DAY) {
        return FEEDER_FAIL(
            report, 0, "the file has no dates; choose a day by its number, from %.0f to %.0f",
            feeder_day_of(profile, 0) + 1, feeder_day_of(profile, profile->n_rows - 1) + 1);
    }
    feeder_note(report, "the file has no dates: its one day stands for %s", date);
    *day = feeder_default_day(profile);
    return true;
}

const char *feeder_profile_column_of_day(const feeder_profile *profile, const char *date)
{
    csv_stamp wanted;
    if (profile->dated || date == NULL || !csv_parse_stamp(feeder_span_of(date), &wanted) ||
        !wanted.has_date) {
        return NULL;
    }
    /* One heading such as 01/31/2024 settles the order for all. */
    bool is_month_first = false;
    const char *found[2] = {NULL, NULL};
    for (size_t j = 0; j < profile->n_columns; j++) {
        const char *name = profile->columns[j].name;
        csv_stamp heading;
        if (csv_parse_stamp(feeder_span_of(name), &heading) && heading.has_date) {
            is_month_first |= isnan(heading.day_first);
            found[0] = heading.day_first == wanted.day_first ? name : found[0];
            found[1] = heading.month_first == wanted.day_first ? name : found[1];
        }
    }
    return found[is_month_first || found[0] == NULL];
}

static bool refuse_absent(const feeder_profile *profile, const feeder_day_rows *rows,
                          const feeder_report *report)
{
    char first[FEEDER_DATE_SIZE];
    char last[FEEDER_DATE_SIZE];
    feeder_label_day(profile, feeder_day_of(profile, 0), first);
    feeder_label_day(profile, feeder_day_of(profile, profile->n_rows - 1), last);
    if (rows->begin == 0 || rows->begin == profile->n_rows) {
        return FEEDER_FAIL(report, 0, "no data on %s; the file runs from %s to %s", rows->label,
                           first, last);
    }
    char next[FEEDER_DATE_SIZE];
    feeder_label_day(profile, feeder_day_of(profile, rows->begin), next);
    return FEEDER_FAIL(report, 0, "no data on %s; the file runs from %s to %s, and resumes on %s",
                       rows->label, first, last, next);
}

/* Interpolating between daily totals would pass for a day's profile. */
static bool check_finer_than_days(const feeder_profile *profile, const feeder_report *report)
{
    bool is_daily = profile->dated && profile->n_rows > 1;
    for (size_t i = 1; is_daily && i < profile->n_rows; i++) {
        is_daily = profile->times[i] - profile->times[i - 1] >= WHOLE_DAY &&
                   feeder_day_of(profile, i) > feeder_day_of(profile, i - 1);
    }
    return !is_daily || FEEDER_FAIL(report, 0,
                                    "the rows are a day or more apart, so no day has a profile; "
                                    "export hourly or finer readings, or, if each row is a day, "
                                    "head its columns with their times, as in 00:00, 00:30");
}

bool feeder_choose_day(const feeder_profile *profile, const char *date, feeder_day_rows *rows,
                       const feeder_report *report)
{
    double day = date == NULL ? feeder_default_day(profile) : 0;
    if (date != NULL && !parse_day(profile, date, &day, report)) {
        return false;
    }
    *rows = rows_of(profile, day);
    feeder_label_day(profile, day, rows->label);
    return rows->begin < rows->end ? check_finer_than_days(profile, report)
                                   : refuse_absent(profile, rows, report);
}
