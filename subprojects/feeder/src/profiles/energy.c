/* Counters, and energy for each interval, become mean power: kWh give kW, and Wh give W. */
#include <math.h>
#include <stdlib.h>

#include "feeder/day.h"
#include "profiles/series.h"

enum { HOUR = 3600, FEWEST_RISES = 5, RISES_PER_FALL = 5 };

/* A counter that has run for this many days stands far above a day's rise. */
static const double DAYS_RUN = 20;

/* Below this, a constant number of kWh beside counters is rather a flat load. */
static const double LEAST_IDLE_COUNT = 10;

/* The sun rises for no longer than this share of a day. */
static const double LONGEST_MORNING = 0.4;

/* The rows in which one column has a reading. */
typedef struct readings {
    feeder_profile *profile;
    size_t column, count;
    size_t *rows;
} readings;

static double *value_at(const readings *r, size_t k)
{
    return feeder_cell(r->profile, r->rows[k], r->column);
}

static double time_at(const readings *r, size_t k)
{
    return r->profile->times[r->rows[k]];
}

static void gather(readings *r, size_t column)
{
    r->column = column;
    r->count = 0;
    for (size_t i = 0; i < r->profile->n_rows; i++) {
        r->rows[r->count] = i;
        r->count += !isnan(*feeder_cell(r->profile, i, column));
    }
}

/* When the clocks go back, two readings share a time, and neither can be placed. */
static bool is_doubled(const readings *r, size_t k)
{
    return k + 1 < r->count && time_at(r, k) == time_at(r, k + 1) &&
           *value_at(r, k) != *value_at(r, k + 1);
}

static bool is_sound_step(const readings *r, size_t k)
{
    return time_at(r, k) > time_at(r, k - 1) && !is_doubled(r, k) &&
           !(k >= 2 && is_doubled(r, k - 2));
}

/* A logger writes 0 while its meter is silent; the count then goes on from where it was. */
static void pass_over_silence(readings *r)
{
    size_t kept = 0;
    for (size_t k = 0, next = 0; k < r->count; k = next) {
        for (next = k; next < r->count && *value_at(r, next) == 0;) {
            next++;
        }
        const bool is_silence =
            next > k && kept > 0 && next < r->count && *value_at(r, next) >= *value_at(r, kept - 1);
        next += next == k;
        for (; !is_silence && k < next; k++) {
            r->rows[kept++] = r->rows[k];
        }
    }
    r->count = kept;
}

typedef struct course {
    size_t n_rises, n_falls;
    double rise, highest, days;
    bool is_straight; /* a ramp, which no meter draws */
} course;

static course course_of(const readings *r)
{
    course c = {.is_straight = true};
    for (size_t k = 1; k < r->count; k++) {
        if (is_sound_step(r, k)) {
            const double change = *value_at(r, k) - *value_at(r, k - 1);
            const double first_change = *value_at(r, 1) - *value_at(r, 0);
            c.n_rises += change > 0;
            c.n_falls += change < 0;
            c.rise += fmax(change, 0);
            c.highest = fmax(c.highest, *value_at(r, k));
            c.is_straight &= fabs(change - first_change) <= 1e-3 * fabs(first_change);
        }
    }
    c.days = r->count > 1 ? (time_at(r, r->count - 1) - time_at(r, 0)) / FEEDER_SECONDS_PER_DAY : 0;
    return c;
}

/* Energy for each interval falls about as often as it rises; a counter, when it starts anew. */
static bool keeps_rising(course c)
{
    return c.n_rises >= FEWEST_RISES + RISES_PER_FALL * c.n_falls &&
           (double)c.n_falls <= 1 + 2 * c.days;
}

/* The less the name says, the more the values must. */
static bool is_counter(const feeder_column *column, course c)
{
    const bool stands_high = c.rise > 0 && c.highest * c.days >= DAYS_RUN * c.rise;
    const bool lasts = c.days > LONGEST_MORNING;
    if (column->readings == FEEDER_READINGS_ENERGY) {
        return (keeps_rising(c) && (column->says_count || lasts || c.highest > 3 * c.rise)) ||
               (c.n_falls == 0 && (stands_high || column->says_count));
    }
    if (column->says_count || column->may_count) {
        return keeps_rising(c) && (column->says_count || stands_high || (lasts && !c.is_straight));
    }
    return keeps_rising(c) && c.n_falls == 0 && !c.is_straight && (stands_high || c.days > 2);
}

/* Each reading gives the mean power since the one before. A fall to near zero is a new start. */
static void difference(const readings *r)
{
    double before = NAN;
    bool was_doubled = false;
    for (size_t k = 0; k < r->count; k++) {
        const double value = *value_at(r, k);
        const double hours = k > 0 ? (time_at(r, k) - time_at(r, k - 1)) / HOUR : 0;
        const double energy = value < before / 2 ? value : value - before;
        const bool is_sound = hours > 0 && !was_doubled && !is_doubled(r, k) && energy >= 0;
        was_doubled = hours == 0 && k > 0 && value != before;
        *value_at(r, k) = is_sound ? energy / hours : NAN;
        before = value;
    }
    if (r->count > 1) {
        *value_at(r, 0) = *value_at(r, 1);
    }
}

static void make_counter_power(readings *r)
{
    for (size_t i = 0, k = 0; i < r->profile->n_rows; i++) {
        const bool is_kept = k < r->count && r->rows[k] == i;
        k += is_kept;
        if (!is_kept) {
            *feeder_cell(r->profile, i, r->column) = NAN;
        }
    }
    difference(r);
}

/* The median of the five steps around a reading, which a gap does not lengthen. */
static double interval_at(const double *steps, size_t n_steps, size_t k)
{
    double near[5];
    size_t n = 0;
    for (size_t i = k < 2 ? 0 : k - 2; i <= k + 2 && i < n_steps; i++) {
        size_t at = n++;
        for (; at > 0 && near[at - 1] > steps[i]; at--) {
            near[at] = near[at - 1];
        }
        near[at] = steps[i];
    }
    if (n == 0) {
        return HOUR;
    }
    return k < n_steps && steps[k] == near[n / 2] && n > 2 ? steps[k] : near[(n - 1) / 2];
}

static void divide_by_intervals(const readings *r, double *steps)
{
    size_t n_steps = 0;
    for (size_t k = 1; k < r->count; k++) {
        steps[n_steps] = time_at(r, k) - time_at(r, k - 1);
        n_steps += steps[n_steps] > 0;
    }
    for (size_t k = 0, step = 0; k < r->count; k++) {
        step += k > 0 && time_at(r, k) > time_at(r, k - 1);
        *value_at(r, k) *= HOUR / interval_at(steps, n_steps, step);
    }
}

/* More often than restarts, silences and clock changes explain. It spares most columns a full look.
 */
static bool falls_often(const feeder_profile *profile, size_t j)
{
    const double days =
        (profile->times[profile->n_rows - 1] - profile->times[0]) / FEEDER_SECONDS_PER_DAY;
    double n_falls = 0;
    for (size_t i = 2; i < profile->n_rows; i++) {
        const double value = *feeder_cell(profile, i, j);
        n_falls += value != 0 && value < *feeder_cell(profile, i - 1, j) &&
                   profile->times[i] > profile->times[i - 1] &&
                   profile->times[i - 1] > profile->times[i - 2];
        if (n_falls > 1 + 2 * days) {
            return true;
        }
    }
    return false;
}

/* Returns whether there is a counter among the columns. */
static bool find_counters(readings *r, feeder_readings given)
{
    bool found = false;
    for (size_t j = 0; j < r->profile->n_columns; j++) {
        feeder_column *column = &r->profile->columns[j];
        if (column->readings == FEEDER_READINGS_DETECT && given != FEEDER_READINGS_DETECT) {
            column->readings = given;
        } else if (column->readings != FEEDER_READINGS_POWER && !falls_often(r->profile, j)) {
            gather(r, j);
            pass_over_silence(r);
            const course c = course_of(r);
            column->readings = is_counter(column, c) ? FEEDER_READINGS_COUNTER : column->readings;
            column->looks_counted = column->readings == FEEDER_READINGS_DETECT
                                        ? keeps_rising(c) && !c.is_straight
                                        : c.n_falls == 0 && c.highest >= LEAST_IDLE_COUNT;
        }
        found |= column->readings == FEEDER_READINGS_COUNTER;
    }
    return found;
}

static void convert(readings *r, size_t j, bool has_counters, double *steps)
{
    feeder_column *column = &r->profile->columns[j];
    if (column->readings == FEEDER_READINGS_DETECT && column->says_energy) {
        column->readings = FEEDER_READINGS_ENERGY;
    }
    if (column->readings == FEEDER_READINGS_ENERGY && has_counters && column->looks_counted) {
        column->readings = FEEDER_READINGS_COUNTER; /* an idle one, beside others that run */
    }
    column->looks_counted &= column->readings == FEEDER_READINGS_DETECT;
    if (column->readings == FEEDER_READINGS_COUNTER) {
        gather(r, j);
        pass_over_silence(r);
        make_counter_power(r);
    } else if (column->readings == FEEDER_READINGS_ENERGY) {
        gather(r, j);
        divide_by_intervals(r, steps);
    }
}

bool feeder_make_power(feeder_profile *profile, feeder_readings given, const feeder_report *report)
{
    readings r = {profile, .rows = calloc(profile->n_rows + 1, sizeof *r.rows)};
    double *steps = calloc(profile->n_rows + 1, sizeof *steps);
    bool ok = (r.rows != NULL && steps != NULL) || feeder_no_memory(report);
    const bool has_counters = ok && find_counters(&r, given);
    for (size_t j = 0; ok && j < profile->n_columns; j++) {
        convert(&r, j, has_counters, steps);
    }
    for (size_t k = 0; ok && k < profile->n_rows * profile->n_columns; k++) {
        ok = !(fabs(profile->values[k]) > 1e200) ||
             FEEDER_FAIL(report, 0, "the times lie too close together to turn energy into power");
    }
    free(r.rows);
    free(steps);
    return ok;
}
