/* Which columns serve as loads and as the sun, and what the user must hear of them. */
#include <math.h>
#include <stdlib.h>

#include "feeder/day.h"
#include "profiles/series.h"
#include "text/words.h"

static bool any_means(const feeder_profile *profile, feeder_meaning meaning)
{
    for (size_t j = 0; j < profile->n_columns; j++) {
        if (profile->columns[j].meaning == meaning) {
            return true;
        }
    }
    return false;
}

/* Generation is passed over only where the names set it against consumption. */
static void mark_loads(feeder_profile *profile)
{
    const bool has_consumption = any_means(profile, FEEDER_CONSUMPTION);
    const bool has_power = has_consumption || any_means(profile, FEEDER_UNSAID) ||
                           any_means(profile, FEEDER_GENERATION) ||
                           any_means(profile, FEEDER_EXPORT);
    const bool has_import = has_consumption || any_means(profile, FEEDER_UNSAID);
    for (size_t j = 0; j < profile->n_columns; j++) {
        const feeder_meaning meaning = profile->columns[j].meaning;
        profile->columns[j].is_load = meaning == FEEDER_UNSAID || meaning == FEEDER_CONSUMPTION ||
                                      (meaning == FEEDER_GENERATION && !has_consumption) ||
                                      (meaning == FEEDER_EXPORT && !has_import) ||
                                      (meaning != FEEDER_LABEL && !has_power);
    }
}

/* Over most of a day the sun goes dark, and it never falls far below zero, as a net meter does. */
static bool looks_like_sun(const feeder_profile *profile, feeder_column_summary range)
{
    const double span = profile->times[profile->n_rows - 1] - profile->times[0];
    return range.most > 0 && range.least > -0.2 * range.most &&
           (span <= 20 * 3600 || range.least <= 0.05 * range.most);
}

/* The name ranks first; among names that say nothing, the values decide. */
static int fitness_as_sun(const feeder_profile *profile, size_t j)
{
    static const int fitness[] = {
        [FEEDER_LABEL] = 0,    [FEEDER_OTHER] = 1,       [FEEDER_CONSUMPTION] = 2,
        [FEEDER_UNSAID] = 3,   [FEEDER_PART_OF_SUN] = 6, [FEEDER_EXPORT] = 6,
        [FEEDER_SUNLIGHT] = 7, [FEEDER_GENERATION] = 8};
    const feeder_column *column = &profile->columns[j];
    const feeder_span name = feeder_span_of(column->name);
    const feeder_column_summary range = feeder_profile_column_summary(profile, j);
    if (range.n_readings == 0) {
        return 0;
    }
    if (column->meaning == FEEDER_UNSAID && range.least < range.most) {
        return fitness[FEEDER_UNSAID] + 1 + looks_like_sun(profile, range);
    }
    return fitness[column->meaning] +
           (column->meaning == FEEDER_GENERATION
                ? feeder_says(name, "pv|solar|photovolt*") + feeder_says(name, "ac")
                : 0);
}

/* The first of the fittest. */
static size_t fittest_as_sun(const feeder_profile *profile)
{
    size_t best = 0;
    int most = 0;
    for (size_t j = 0; j < profile->n_columns; j++) {
        const int fitness = fitness_as_sun(profile, j);
        best = fitness > most ? j : best;
        most = fitness > most ? fitness : most;
    }
    return best;
}

/* The first column, unless its name or its nights speak against it, or sensors set the order. */
void feeder_mark_defaults(feeder_profile *profile)
{
    mark_loads(profile);
    const feeder_meaning first = profile->columns[0].meaning;
    const bool may_serve =
        (first == FEEDER_UNSAID || first == FEEDER_SUNLIGHT || first == FEEDER_GENERATION) &&
        !profile->has_many_series &&
        looks_like_sun(profile, feeder_profile_column_summary(profile, 0));
    feeder_column *sun = &profile->columns[may_serve ? 0 : fittest_as_sun(profile)];
    sun->is_sun = sun->meaning != FEEDER_LABEL;
}

static feeder_report report_to(feeder_profile *profile, feeder_error *error)
{
    return (feeder_report){profile->name, error, profile->notice, sizeof profile->notice};
}

typedef struct tally {
    size_t count;
    const char *first;
} tally;

static void count_if(tally *t, bool holds, const feeder_column *column)
{
    if (holds && t->count++ == 0) {
        t->first = column->name;
    }
}

static void note(const feeder_report *report, tally t, const char *what)
{
    if (t.count == 1) {
        feeder_note(report, "'%.60s' %s", t.first, what);
    } else if (t.count > 1) {
        feeder_note(report, "'%.60s', like %zu more, %s", t.first, t.count - 1, what);
    }
}

static void note_readings(feeder_profile *profile)
{
    tally counters = {0};
    tally energies = {0};
    tally doubtful = {0};
    for (const feeder_column *c = profile->columns; c < profile->columns + profile->n_columns;
         c++) {
        count_if(&counters, c->readings == FEEDER_READINGS_COUNTER, c);
        count_if(&energies, c->readings == FEEDER_READINGS_ENERGY, c);
        count_if(&doubtful, c->looks_counted, c);
    }
    const feeder_report report = report_to(profile, NULL);
    note(&report, counters, "is an energy counter: its differences give the power");
    note(&report, energies, "is energy for each interval, and is turned into power");
    note(&report, doubtful, "keeps rising; if it is an energy counter, give --readings counter");
}

/* Rows that were only other series' go too. `row` has room for one. */
static void keep_values(feeder_profile *profile, const size_t *chosen, size_t count, double *row)
{
    size_t n_rows = 0;
    for (size_t i = 0; i < profile->n_rows; i++) {
        bool is_kept = !profile->has_many_series;
        for (size_t k = 0; k < count; k++) {
            row[k] = *feeder_cell(profile, i, chosen[k]);
            is_kept |= !isnan(row[k]);
        }
        if (is_kept || (n_rows == 0 && i + 1 == profile->n_rows)) {
            memcpy(profile->values + n_rows * count, row, count * sizeof *row);
            profile->times[n_rows++] = profile->times[i];
        }
    }
    profile->n_rows = n_rows;
}

/* No column is chosen twice. */
static bool keep(feeder_profile *profile, const size_t *chosen, size_t count,
                 const feeder_report *report)
{
    if (count == 0) {
        char list[640];
        feeder_list_columns(profile, list, sizeof list);
        return FEEDER_FAIL(
            report, 0,
            "no column is a profile, only identifiers, flags or parts of a date: %s; to use one "
            "all the same, give --pv-column or --load-columns",
            list);
    }
    feeder_column *columns = calloc(count, sizeof *columns);
    double *row = calloc(count, sizeof *row);
    if (columns == NULL || row == NULL) {
        free(columns);
        free(row);
        return feeder_no_memory(report);
    }
    keep_values(profile, chosen, count, row);
    for (size_t k = 0; k < count; k++) {
        columns[k] = profile->columns[chosen[k]];
        profile->columns[chosen[k]].name = NULL;
    }
    for (size_t j = 0; j < profile->n_columns; j++) {
        free(profile->columns[j].name);
    }
    free(profile->columns);
    free(row);
    profile->columns = columns;
    profile->n_columns = count;
    note_readings(profile);
    return true;
}

/* Returns 0 if there is none. */
static size_t default_sun(const feeder_profile *profile, size_t *column,
                          const feeder_report *report)
{
    for (*column = 0; !profile->columns[*column].is_sun;) {
        if (++*column == profile->n_columns) {
            return 0;
        }
    }
    const feeder_column *sun = &profile->columns[*column];
    const feeder_column *fittest =
        sun->meaning == FEEDER_UNSAID ? &profile->columns[fittest_as_sun(profile)] : sun;
    const bool is_unfit = sun->meaning == FEEDER_OTHER || sun->meaning == FEEDER_PART_OF_SUN;
    if (sun->meaning == FEEDER_UNSAID && fittest->meaning >= FEEDER_SUNLIGHT) {
        feeder_note(report, "the sun is the first column, '%.60s', not '%.60s'; see --pv-column",
                    sun->name, fittest->name);
    } else if (sun->meaning == FEEDER_UNSAID && profile->n_columns > 1 &&
               !looks_like_sun(profile, feeder_profile_column_summary(profile, *column))) {
        feeder_note(report, "the sun is '%.60s', though it does not look like one; see --pv-column",
                    sun->name);
    } else if (*column > 0 || is_unfit || profile->has_many_series) {
        feeder_note(report, "the sun is '%.60s'%s; see --pv-column", sun->name,
                    is_unfit ? ", for want of power or global irradiance" : "");
    }
    return 1;
}

/* Unlike the standby of an inverter under snow. */
static bool is_lowest_by_day(const feeder_profile *profile)
{
    double day_less_night = 0;
    for (size_t i = 0; i < profile->n_rows; i++) {
        const double days = profile->times[i] / FEEDER_SECONDS_PER_DAY;
        const double value = isnan(profile->values[i]) ? 0 : profile->values[i];
        day_less_night += fabs(days - floor(days) - 0.5) < 0.2 ? value : -value;
    }
    return day_less_night < 0;
}

/* Meters that count consumption as positive write generation below zero. */
static void turn_upright(feeder_profile *profile, const feeder_report *report)
{
    const feeder_column *sun = &profile->columns[0];
    const feeder_column_summary range = feeder_profile_column_summary(profile, 0);
    if (!(range.least < 0 && range.most < -0.2 * range.least)) {
        return;
    }
    const bool generates = (sun->meaning == FEEDER_GENERATION || sun->meaning == FEEDER_EXPORT) &&
                           is_lowest_by_day(profile);
    for (size_t i = 0; generates && i < profile->n_rows; i++) {
        profile->values[i] = -profile->values[i];
    }
    feeder_note(report, "'%.60s' lies mostly below 0, %s", sun->name,
                generates ? "so its sign is turned" : "where it counts as no sun");
}

bool feeder_profile_keep_sun(feeder_profile *profile, const char *choice, feeder_error *error)
{
    const feeder_report report = report_to(profile, error);
    size_t column = 0;
    const size_t count = choice == NULL ? default_sun(profile, &column, &report) : 1;
    if ((choice != NULL && !feeder_profile_find_column(profile, choice, &column, error)) ||
        !keep(profile, &column, count, &report)) {
        return false;
    }
    turn_upright(profile, &report);
    return true;
}

static size_t default_loads(const feeder_profile *profile, size_t *chosen,
                            const feeder_report *report)
{
    size_t count = 0;
    tally passed_over = {0};
    tally unfit = {0};
    for (size_t j = 0; j < profile->n_columns; j++) {
        const feeder_column *column = &profile->columns[j];
        chosen[count] = j;
        count += column->is_load;
        count_if(&passed_over, !column->is_load, column);
        count_if(&unfit, column->is_load && column->meaning == FEEDER_OTHER, column);
    }
    note(report, passed_over, "is no load and is left out; see --load-columns");
    note(report, unfit, "serves as a load, for want of power; see --load-columns");
    return count;
}

/* A name may have commas in it, so the longest run of parts that names a column is taken. */
static bool read_list(const feeder_profile *profile, char *list, size_t *chosen, size_t *count,
                      const feeder_report *report)
{
    for (char *last = list + strlen(list); list <= last; ++*count) {
        char *end = last;
        size_t column = 0;
        while (!feeder_profile_find_column(profile, list, &column, report->error)) {
            char *comma = strrchr(list, ',');
            if (comma == NULL) {
                return false;
            }
            *end = end < last ? ',' : '\0';
            *(end = comma) = '\0';
        }
        for (size_t k = 0; k < *count; k++) {
            if (chosen[k] == column) {
                return FEEDER_FAIL(report, 0, "the column '%.60s' is chosen twice", list);
            }
        }
        chosen[*count] = column;
        list = end + 1;
    }
    return true;
}

bool feeder_profile_keep_loads(feeder_profile *profile, const char *choices, feeder_error *error)
{
    const feeder_report report = report_to(profile, error);
    const size_t size = choices != NULL ? strlen(choices) + 1 : 1;
    size_t *chosen = calloc(profile->n_columns + 1, sizeof *chosen);
    char *list = calloc(size, 1);
    size_t count = 0;
    bool ok = (chosen != NULL && list != NULL) || feeder_no_memory(&report);
    if (ok && choices == NULL) {
        count = default_loads(profile, chosen, &report);
    } else if (ok) {
        feeder_error cause;
        const feeder_report quiet = {.name = profile->name, .error = &cause};
        ok = read_list(profile, memcpy(list, choices, size), chosen, &count, &quiet);
        if (!ok && error != NULL) {
            *error = cause;
        }
    }
    ok = ok && keep(profile, chosen, count, &report);
    free(chosen);
    free(list);
    return ok;
}
