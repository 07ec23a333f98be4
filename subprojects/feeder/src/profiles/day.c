#include "feeder/day.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "profiles/choice.h"

/* A sample this close to the day, in seconds, still shapes its start or its end. */
static const double NEIGHBOURHOOD = 3600;
/* A step this many times the steps around it is a gap. */
static const double GAP_RATIO = 1.9;

struct feeder_day {
    size_t n_rows, n_columns;
    double *times; /* strictly ascending, from this day's midnight */
    double *values;
    double *peaks;
    char date[FEEDER_DATE_SIZE];
    char notice[FEEDER_NOTICE_SIZE];
    double storage[];
};

typedef struct day_source {
    const feeder_profile *profile;
    size_t first_column;
    feeder_day_rows rows; /* with its neighbours */
    feeder_report report;
} day_source;

static bool is_within_day(double second)
{
    return second >= 0 && second < FEEDER_SECONDS_PER_DAY;
}

/* Returns whether the readings differ. */
static bool append_mean(feeder_day *day, const day_source *source, size_t begin, size_t end)
{
    const feeder_profile *profile = source->profile;
    bool differ = false;
    for (size_t j = 0; j < day->n_columns; j++) {
        double mean = NAN;
        size_t count = 0;
        for (size_t i = begin; i < end; i++) {
            const double value = profile->values[i * profile->n_columns + source->first_column + j];
            if (!isnan(value)) {
                differ |= count > 0 && value != mean;
                count++;
                mean = count == 1 ? value : mean + (value - mean) / (double)count;
            }
        }
        day->values[day->n_rows * day->n_columns + j] = mean;
    }
    day->times[day->n_rows++] = profile->times[begin] - source->rows.midnight;
    return differ;
}

static bool copy_rows(feeder_day *day, const day_source *source)
{
    const double *times = source->profile->times;
    const double midnight = source->rows.midnight;
    size_t n_repeated = 0;
    long first = 0;
    for (size_t begin = source->rows.begin, end = begin; begin < source->rows.end; begin = end) {
        while (end < source->rows.end && times[end] - midnight == times[begin] - midnight) {
            end++;
        }
        if (append_mean(day, source, begin, end) && is_within_day(times[begin] - midnight) &&
            n_repeated++ == 0) {
            first = (long)(times[begin] - midnight) / 60;
        }
    }
    const size_t n_rows = source->rows.end - source->rows.begin;
    if (n_repeated > 0 && 3 * day->n_rows < 2 * n_rows) {
        return FEEDER_FAIL(
            &source->report, 0,
            "on %s most times occur more than once, with different values; give each "
            "meter its own column, and each row its full time",
            day->date);
    }
    if (n_repeated > 0) {
        feeder_note(
            &source->report,
            "on %s repeated times are averaged, as at a clock change: %zu, from %02ld:%02ld",
            day->date, n_repeated, first / 60, first % 60);
    }
    return true;
}

static double interpolate(double a, double b, double weight)
{
    return a + weight * (b - a);
}

/* Replaces each NaN, and returns how many lay within the day. Needs one reading. */
static size_t bridge_column(feeder_day *day, size_t j)
{
    double *column = day->values + j;
    const size_t stride = day->n_columns;
    size_t n_missing = 0;
    for (size_t begin = 0, end = 0; begin < day->n_rows; begin = ++end) {
        while (end < day->n_rows && isnan(column[end * stride])) {
            end++;
        }
        const size_t before = begin > 0 ? begin - 1 : end;
        const size_t after = end < day->n_rows ? end : before;
        for (size_t i = begin; i < end; i++) {
            const double span = day->times[after] - day->times[before];
            column[i * stride] =
                interpolate(column[before * stride], column[after * stride],
                            span > 0 ? (day->times[i] - day->times[before]) / span : 0);
            n_missing += is_within_day(day->times[i]);
        }
    }
    return n_missing;
}

static double find_peak(const feeder_day *day, size_t j)
{
    double peak = NAN;
    for (size_t i = 0; i < day->n_rows; i++) {
        peak =
            is_within_day(day->times[i]) ? fmax(peak, day->values[i * day->n_columns + j]) : peak;
    }
    return peak;
}

static bool fill_columns(feeder_day *day, const day_source *source)
{
    size_t n_missing = 0;
    size_t n_dead = 0;
    const char *first_dead = "";
    for (size_t j = 0; j < day->n_columns; j++) {
        day->peaks[j] = find_peak(day, j);
        if (!isnan(day->peaks[j])) {
            n_missing += bridge_column(day, j);
            continue;
        }
        first_dead =
            n_dead++ == 0 ? source->profile->columns[source->first_column + j].name : first_dead;
        day->peaks[j] = 0;
        for (size_t i = 0; i < day->n_rows; i++) {
            day->values[i * day->n_columns + j] = 0;
        }
    }
    if (n_dead == day->n_columns) {
        return FEEDER_FAIL(&source->report, 0, "on %s the column '%.60s' has no readings",
                           day->date, first_dead);
    }
    if (n_dead > 0) {
        feeder_note(&source->report,
                    "on %s columns with no readings are taken as zero: %zu, first '%.60s'",
                    day->date, n_dead, first_dead);
    }
    if (n_missing > 0) {
        feeder_note(&source->report, "on %s missing readings%s are interpolated: %zu", day->date,
                    source->profile->has_many_series && day->n_columns > 1
                        ? ", or those between a sensor's own times,"
                        : "",
                    n_missing);
    }
    return true;
}

/* The shortest of the steps that end at rows `from` to `from + 2`, or 0 if there are none. */
static double usual_step(const feeder_day *day, long from)
{
    double shortest = 0;
    for (long i = from < 1 ? 1 : from; i < from + 3 && i < (long)day->n_rows; i++) {
        const double step = day->times[i] - day->times[i - 1];
        shortest = shortest == 0 || step < shortest ? step : shortest;
    }
    return shortest;
}

static void note_gaps(const feeder_day *day, const feeder_report *report)
{
    const long n = (long)day->n_rows;
    size_t n_gaps = 0;
    double longest = 0;
    long start = 0;
    for (long i = 1; i < n; i++) {
        const double step = day->times[i] - day->times[i - 1];
        const double usual = fmax(usual_step(day, i - 3), usual_step(day, i + 1));
        const bool repeats = (i > 1 && day->times[i - 1] - day->times[i - 2] == step) ||
                             (i + 1 < n && day->times[i + 1] - day->times[i] == step);
        if (usual > 0 && step > GAP_RATIO * usual && !repeats) {
            n_gaps++;
            start = step > longest ? (long)fmax(day->times[i - 1], 0) / 60 : start;
            longest = fmax(longest, step);
        }
    }
    if (n_gaps > 0) {
        feeder_note(
            report,
            "on %s gaps are bridged by straight lines: %zu, the longest %.4g min from %02ld:%02ld",
            day->date, n_gaps, longest / 60, start / 60, start % 60);
    }
    if (day->times[0] > GAP_RATIO * usual_step(day, 1) ||
        FEEDER_SECONDS_PER_DAY - day->times[n - 1] > GAP_RATIO * usual_step(day, n - 3)) {
        const long first = (long)fmax(day->times[0], 0) / 60;
        const long last = (long)fmin(day->times[n - 1], FEEDER_SECONDS_PER_DAY) / 60;
        feeder_note(report,
                    "on %s the data runs from %02ld:%02ld to %02ld:%02ld; outside that its end "
                    "values are held",
                    day->date, first / 60, first % 60, last / 60, last % 60);
    }
}

static void add_neighbours(day_source *source)
{
    const double *times = source->profile->times;
    feeder_day_rows *rows = &source->rows;
    if (rows->begin > 0 && times[rows->begin] > rows->midnight &&
        times[rows->begin - 1] >= rows->midnight - NEIGHBOURHOOD) {
        rows->begin--;
    }
    if (rows->end < source->profile->n_rows &&
        times[rows->end] <= rows->midnight + FEEDER_SECONDS_PER_DAY + NEIGHBOURHOOD) {
        rows->end++;
    }
}

feeder_day *feeder_day_create(const feeder_profile *profile, const char *date, size_t column,
                              feeder_error *error)
{
    char notice[FEEDER_NOTICE_SIZE] = "";
    const bool all = column == FEEDER_ALL_COLUMNS;
    day_source source = {.profile = profile,
                         .first_column = all ? 0 : column,
                         .report = {profile->name, error, notice, sizeof notice}};
    if (source.first_column >= profile->n_columns) {
        feeder_set_error(&source.report, 0, "there is no data column %zu", column + 1);
        return NULL;
    }
    if (!feeder_choose_day(profile, date, &source.rows, &source.report)) {
        return NULL;
    }
    add_neighbours(&source);
    const size_t n_rows = source.rows.end - source.rows.begin;
    const size_t n_columns = all ? profile->n_columns : 1;
    feeder_day *day = calloc(1, sizeof *day + (n_rows + 1) * (n_columns + 1) * sizeof(double));
    if (day == NULL) {
        feeder_no_memory(&source.report);
        return NULL;
    }
    day->n_columns = n_columns;
    day->times = day->storage;
    day->peaks = day->times + n_rows;
    day->values = day->peaks + n_columns;
    memcpy(day->date, source.rows.label, sizeof day->date);
    if (!copy_rows(day, &source) || !fill_columns(day, &source)) {
        free(day);
        return NULL;
    }
    note_gaps(day, &source.report);
    memcpy(day->notice, notice, sizeof notice);
    return day;
}

void feeder_day_destroy(feeder_day *day)
{
    free(day);
}

size_t feeder_day_columns(const feeder_day *day)
{
    return day->n_columns;
}

const char *feeder_day_date(const feeder_day *day)
{
    return day->date;
}

void feeder_day_sample(const feeder_day *day, double second, double *values)
{
    const size_t after = feeder_first_from(day->times, day->n_rows, second);
    const size_t n = day->n_columns;
    if (after == 0 || after == day->n_rows || day->times[after] == second) {
        memcpy(values, day->values + (after - (after == day->n_rows)) * n, n * sizeof *values);
        return;
    }
    const double *b = day->values + after * n;
    const double *a = b - n;
    const double weight =
        (second - day->times[after - 1]) / (day->times[after] - day->times[after - 1]);
    for (size_t j = 0; j < n; j++) {
        values[j] = interpolate(a[j], b[j], weight);
    }
}

double feeder_day_peak(const feeder_day *day, size_t column)
{
    return day->peaks[column];
}

const char *feeder_day_notice(const feeder_day *day)
{
    return day->notice;
}
