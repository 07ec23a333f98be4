/* Times written as numbers: Unix time, spreadsheet days, YYYYMMDDhhmm, or a column for each part.
 */
#include <math.h>

#include "csv/table.h"
#include "feeder/day.h"
#include "text/calendar.h"

static const double DAY = FEEDER_SECONDS_PER_DAY;
static const double SPREADSHEET_DAY_OF_1970 = 25569;
static const double LATEST_TIME = 2.5e11; /* within the year 9999 */

typedef struct time_form {
    const char *description;
    double least, most;
    double scale; /* what `convert` divides by */
    double (*convert)(double value, double scale);
} time_form;

double csv_period_of(double count)
{
    static const double per_hour[] = {1, 2, 4, 6, 12};
    for (size_t k = 0; k < FEEDER_COUNT(per_hour); k++) {
        if (count == 24 * per_hour[k] || count == 25 * per_hour[k]) {
            return 3600 / per_hour[k];
        }
    }
    return 0;
}

static double from_unix(double value, double scale)
{
    return value / scale;
}

/* Spreadsheets export few decimals, so the second is rounded. */
static double from_spreadsheet(double value, double scale)
{
    return round((value / scale - SPREADSHEET_DAY_OF_1970) * DAY);
}

static double from_digits(double value, double scale)
{
    const double digits = value * round(1 / scale); /* YYYYMMDDhhmmss */
    const double date = floor(digits / 1e6);
    const double hour = fmod(floor(digits / 1e4), 100);
    const double minute = fmod(floor(digits / 100), 100);
    const double second = fmod(digits, 100);
    const double day =
        feeder_day_number(floor(date / 1e4), fmod(floor(date / 100), 100), fmod(date, 100));
    return hour > 24 || minute > 59 || second > 60 ? NAN
                                                   : day * DAY + hour * 3600 + minute * 60 + second;
}

static const time_form FORMS[] = {
    {"spreadsheet days from 1900", 2e4, 8e4, 1, from_spreadsheet},
    {"YYYYMMDD", 19e6, 21e6, 1e-6, from_digits},
    {"YYYYMMDDhh", 19e8, 21e8, 1e-4, from_digits},
    {"Unix time, with days in UTC", 3e8, 4.2e9, 1, from_unix},
    {"YYYYMMDDhhmm", 19e10, 21e10, 1e-2, from_digits},
    {"Unix time in milliseconds, with days in UTC", 3e11, 4.2e12, 1e3, from_unix},
    {"YYYYMMDDhhmmss", 19e12, 21e12, 1, from_digits},
    {"Unix time in microseconds, with days in UTC", 3e14, 4.2e15, 1e6, from_unix},
    {"Unix time in nanoseconds, with days in UTC", 3e17, 4.2e18, 1e9, from_unix},
};

static bool is_free(const csv_table *table, size_t j)
{
    return !table->columns[j].taken && table->columns[j].n_numbers > 0;
}

/* Whether nine steps in ten go the same way, by no more than `longest`. */
static bool runs_steadily(const csv_table *table, size_t j, double longest)
{
    size_t up = 0;
    size_t down = 0;
    for (size_t i = 1; i < table->n_rows; i++) {
        const double step = csv_value(table, i, j) - csv_value(table, i - 1, j);
        up += step > 0 && step <= longest;
        down += step < 0 && -step <= longest;
    }
    return (double)(up > down ? up : down) >= 0.9 * (double)(table->n_rows - 1);
}

/* These lie among the Unix times of the 2030s, which would soon break the pattern. */
static bool is_dates_and_hours(const csv_table *table, size_t j)
{
    bool fits = table->n_rows > 2;
    for (size_t i = 0; fits && i < table->n_rows; i++) {
        fits = !isnan(from_digits(csv_value(table, i, j), 1e-4));
    }
    return fits;
}

static const time_form *find_form(const csv_table *table, size_t j)
{
    const csv_time_name name = csv_read_time_name(table->columns[j].name);
    const double value = csv_value(table, table->n_rows / 2, j);
    for (const time_form *form = FORMS; form < FORMS + FEEDER_COUNT(FORMS); form++) {
        if (!(value >= form->least && value < form->most) ||
            (form->scale == 1e-4 && !is_dates_and_hours(table, j))) {
            continue;
        }
        const bool at_edge = j == 0 || j + 1 == table->needed;
        if (form->most > 1e9) { /* few quantities are this large */
            return name.says_time ||
                           (at_edge && table->width > 1 && runs_steadily(table, j, INFINITY))
                       ? form
                       : NULL;
        }
        const bool in_days = form->convert == from_spreadsheet && runs_steadily(table, j, 1.0 / 20);
        const bool named = name.says_time && name.unit == 0;
        const bool first_unnamed = j == 0 && table->needed > 1 && table->header.length == 0;
        const bool lacks_date = table->style.has_clock && !table->style.has_date;
        const bool says_date = feeder_says(table->columns[j].name, "< date >|< datum >");
        return (named && (in_days || says_date || lacks_date || form->convert == from_digits)) ||
                       (first_unnamed && in_days)
                   ? form
                   : NULL;
    }
    return NULL;
}

static bool add_time(csv_table *table, size_t row, size_t j, double seconds)
{
    csv_sample *sample = &table->samples[row];
    sample->time += seconds;
    table->columns[j].taken = true;
    return fabs(seconds) < LATEST_TIME ||
           FEEDER_FAIL(&table->report, sample->line, "column %zu does not hold a valid time",
                       j + 1);
}

static bool take_whole_times(csv_table *table)
{
    size_t local = CSV_NO_COLUMN;
    for (size_t j = table->width; j-- > 0;) {
        if (is_free(table, j) && feeder_says(table->columns[j].name, "local time*|time local") &&
            find_form(table, j) != NULL) {
            local = j;
        }
    }
    for (size_t j = 0; j < table->width; j++) {
        const time_form *form = is_free(table, j) ? find_form(table, j) : NULL;
        if (form == NULL) {
            continue;
        }
        if (table->style.has_date || (local != CSV_NO_COLUMN && j != local)) {
            if (csv_read_time_name(table->columns[j].name).says_time) {
                table->columns[j].taken = true;
                feeder_note(&table->report, "column %zu is a second time and is left out", j + 1);
            }
            continue;
        }
        for (size_t i = 0; i < table->n_rows; i++) {
            const double value = csv_value(table, i, j);
            const bool in_range = value >= form->least && value < form->most;
            double time = in_range ? form->convert(value, form->scale) : NAN;
            time = table->clock_column != CSV_NO_COLUMN ? floor(time / DAY) * DAY : time;
            if (!add_time(table, i, j, time)) {
                return false;
            }
            table->style.has_clock |= fmod(time, DAY) != 0;
        }
        table->style.has_date = true;
        feeder_note(&table->report, "column %zu is read as %s", j + 1, form->description);
        csv_describe_clock(table, j, form->description);
    }
    return true;
}

static size_t find_part(const csv_table *table, const char *names)
{
    for (size_t j = 0; j < table->width; j++) {
        if (is_free(table, j) && feeder_is_word(table->columns[j].name, names)) {
            return j;
        }
    }
    return CSV_NO_COLUMN;
}

/* A month and a day, or a day of the year. */
static bool take_calendar_columns(csv_table *table, bool needs_year)
{
    const size_t year = find_part(table, "year yr yyyy jahr");
    const size_t month = find_part(table, "month mo monat");
    const bool has_month = month != CSV_NO_COLUMN;
    const size_t day = find_part(table, has_month ? "day dy tag" : "doy dayofyear day_of_year");
    const bool has_year = year != CSV_NO_COLUMN;
    if (day == CSV_NO_COLUMN || (needs_year && !(has_year && has_month)) ||
        (!needs_year && table->style.has_date)) {
        return true;
    }
    for (size_t i = 0; !table->style.has_date && i < table->n_rows; i++) {
        const double y = has_year ? csv_value(table, i, year) : FEEDER_ANY_YEAR;
        const double d = csv_value(table, i, day);
        const double number = has_month  ? feeder_day_number(y, csv_value(table, i, month), d)
                              : has_year ? feeder_day_number(y, 1, 1) + d - 1
                                         : d - 1;
        if (!add_time(table, i, day, number * DAY)) {
            return false;
        }
    }
    if (!table->style.has_date) {
        csv_describe_clock(table, day, has_month ? "days of the month" : "days of the year");
        table->style.has_date = has_year || has_month;
        table->style.no_year = !has_year && has_month;
    }
    for (size_t j = 0; j < table->width; j++) {
        table->columns[j].taken |= j == year || j == month || j == day;
    }
    return true;
}

/* The largest value, if all are whole and not negative; else NaN. */
static double largest_whole(const csv_table *table, size_t j)
{
    double most = 0;
    for (size_t i = 0; i < table->n_rows; i++) {
        const double value = csv_value(table, i, j);
        if (!(value >= 0) || value != floor(value)) {
            return NAN;
        }
        most = fmax(most, value);
    }
    return most;
}

/* Beside bare dates: the day's periods, counted from 0 or 1, or a time written as hhmm. */
static bool take_period_column(csv_table *table)
{
    for (size_t j = 0; table->style.has_date && !table->style.has_clock && j < table->width; j++) {
        if (!is_free(table, j) ||
            !feeder_says(table->columns[j].name, "period*|interval|slot|he|ora|hora|heure|stunde|"
                                                 "uur|time|< hh >|hhmm|hour end*|zeit|uhrzeit|"
                                                 "< mst >|< pst >|< cst >|< est >|< utc >")) {
            continue;
        }
        const double most = largest_whole(table, j);
        const bool is_hhmm = most >= 2300 && most <= 2400;
        double first = 1;
        for (size_t i = 0; i < table->n_rows; i++) {
            first = fmin(first, csv_value(table, i, j));
        }
        const double period = csv_period_of(most + 1 - first);
        if (!is_hhmm && period == 0) {
            continue;
        }
        for (size_t i = 0; i < table->n_rows; i++) {
            const double value = csv_value(table, i, j);
            const double hhmm =
                fmod(value, 100) < 60 ? value * 60 - floor(value / 100) * 2400 : NAN;
            if (!add_time(table, i, j, is_hhmm ? hhmm : (value - first) * period)) {
                return false;
            }
        }
        table->style.has_clock = true;
        csv_describe_clock(table, j, is_hhmm ? "hhmm" : "the day's periods");
        feeder_note(&table->report, "column %zu is read as %s", j + 1,
                    is_hhmm ? "hhmm" : "the number of the period within its day");
    }
    return true;
}

/* "time [s]", or "Hour" and then "Minute". A lone "s" or "min" may well be a measurement. */
static bool take_unit_columns(csv_table *table)
{
    const bool had_clock = table->style.has_clock;
    double last_unit = INFINITY;
    for (size_t j = 0; j < table->width; j++) {
        const csv_time_name name = csv_read_time_name(table->columns[j].name);
        if (!is_free(table, j) || name.unit == 0) {
            continue;
        }
        const bool is_first = last_unit == INFINITY;
        const bool is_part = !is_first && !name.says_time && name.unit * 60 == last_unit;
        const bool follows_date =
            table->style.has_date && !had_clock && feeder_is_word(table->columns[j].name, "hr");
        if (!name.spelled && !follows_date && !name.says_time && !is_part &&
            !(j == 0 && runs_steadily(table, j, INFINITY))) {
            continue;
        }
        if (had_clock ||
            !(is_first || is_part || (!name.says_time && name.unit == 60 * last_unit))) {
            table->columns[j].taken = true;
            feeder_note(&table->report, "column %zu is a second time and is left out", j + 1);
            continue;
        }
        for (size_t i = 0; i < table->n_rows; i++) {
            if (!add_time(table, i, j, csv_value(table, i, j) * name.unit)) {
                return false;
            }
        }
        csv_describe_clock(table, j,
                           name.unit == 3600 ? "hours"
                           : name.unit == 60 ? "minutes"
                           : name.unit == 1  ? "seconds"
                                             : "milliseconds");
        last_unit = name.says_time ? 0 : name.unit;
        table->style.has_clock = true;
    }
    return true;
}

bool csv_find_numeric_time(csv_table *table)
{
    return take_calendar_columns(table, true) && take_whole_times(table) &&
           take_calendar_columns(table, false) && take_unit_columns(table) &&
           take_period_column(table);
}
