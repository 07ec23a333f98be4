/* Dates and times as people write them. */
#include <math.h>
#include <string.h>

#include "csv/cell.h"
#include "text/calendar.h"

typedef struct scanner {
    const char *at, *end;
} scanner;

/* A number or a month's name. */
typedef struct field {
    double value;
    int digits;
} field;

static bool take(scanner *s, const char *any_of)
{
    for (; s->at < s->end && *any_of != '\0'; any_of++) {
        if (*s->at == *any_of) {
            s->at++;
            return true;
        }
    }
    return false;
}

static bool skip(scanner *s, const char *any_of)
{
    const char *start = s->at;
    while (take(s, any_of)) {
    }
    return s->at != start;
}

static field take_digits(scanner *s, int most)
{
    field number = {0, 0};
    for (; number.digits < most && s->at < s->end && feeder_is_digit(*s->at); number.digits++) {
        number.value = 10 * number.value + (*s->at++ - '0');
    }
    return number;
}

static bool take_word(scanner *s, const char *words)
{
    feeder_span word = {s->at, 0};
    while (word.start + word.length < s->end && feeder_is_letter(word.start[word.length])) {
        word.length++;
    }
    const bool found = word.length > 0 && feeder_is_word(word, words);
    s->at += found ? word.length : 0;
    return found;
}

static field take_date_field(scanner *s)
{
    static const char *const months[] = {"jan january", "feb february", "mar march",
                                         "apr april",   "may",          "jun june",
                                         "jul july",    "aug august",   "sep sept september",
                                         "oct october", "nov november", "dec december"};
    const field number = take_digits(s, 8);
    for (size_t i = 0; number.digits == 0 && i < FEEDER_COUNT(months); i++) {
        if (take_word(s, months[i])) {
            return (field){(double)i + 1, 0};
        }
    }
    return number;
}

static bool set_date(csv_stamp *stamp, field year, double month, double day)
{
    stamp->short_year = year.digits == 2;
    year.value += !stamp->short_year ? 0 : year.value < 69 ? 2000 : 1900; /* as POSIX has it */
    stamp->day_first = stamp->month_first = feeder_day_number(year.value, month, day);
    return (year.digits == 2 || year.digits == 4) && !isnan(stamp->day_first);
}

static bool at_letter(const scanner *s)
{
    return s->at < s->end && feeder_is_letter(*s->at);
}

/* Sets both readings, unless the month is named. */
static bool set_day_and_month(csv_stamp *stamp, field year, field a, field b, char mark)
{
    if (a.digits == 0 || b.digits == 0) {
        return a.digits == 0 ? b.digits > 0 && set_date(stamp, year, a.value, b.value)
                             : set_date(stamp, year, b.value, a.value);
    }
    const bool month_first = set_date(stamp, year, a.value, b.value);
    const double month_first_day = stamp->month_first;
    const bool day_first = set_date(stamp, year, b.value, a.value);
    stamp->month_first = month_first_day;
    stamp->dotted = mark == '.';
    return month_first || day_first;
}

static bool take_date(scanner *s, csv_stamp *stamp)
{
    const field a = take_date_field(s);
    if (a.digits == 8) {
        return set_date(stamp, (field){floor(a.value / 1e4), 4}, fmod(floor(a.value / 100), 100),
                        fmod(a.value, 100));
    }
    const char *mark = s->at;
    const bool compact = a.digits > 0 && at_letter(s); /* 01JUN2024 */
    if (!compact && !skip(s, "-/. ")) {
        return false;
    }
    const field b = take_date_field(s);
    const char *second_mark = s->at;
    const bool marked = compact || skip(s, "-/., ");
    const field c = take_digits(s, 4);
    const bool named = a.digits == 0 || b.digits == 0;
    if (!marked || (!named && (*mark != *second_mark || *mark == ' '))) {
        return false;
    }
    if (a.digits == 4) {
        return set_date(stamp, a, b.value, c.value);
    }
    if (!named && *mark == '-' && c.digits != 4) { /* 19-03-15 may have its year at either end */
        return false;
    }
    const bool year_is_hour = !compact && c.digits == 2 && s->at < s->end && *s->at == ':';
    return !year_is_hour && set_day_and_month(stamp, c, a, b, *mark);
}

/* "Jun 1", "01.06." or "06/01"; a time of day must follow what might be a range or a fraction. */
static bool take_date_without_year(scanner *s, csv_stamp *stamp)
{
    const field a = take_date_field(s);
    const char *mark = s->at;
    if (!skip(s, "-/. ")) {
        return false;
    }
    const field b = take_date_field(s);
    const bool is_plain = a.digits == 0 || b.digits == 0 || (*mark == '.' && take(s, ".")) ||
                          (*mark == '/' && a.digits == 2 && b.digits == 2);
    const bool has_clock = *mark != ' ' && memchr(s->at, ':', (size_t)(s->end - s->at)) != NULL;
    stamp->no_year = true;
    return (is_plain || has_clock) &&
           set_day_and_month(stamp, (field){FEEDER_ANY_YEAR, 4}, a, b, *mark);
}

static bool take_clock(scanner *s, bool compact, csv_stamp *stamp)
{
    field hour = take_digits(s, 2);
    if (hour.digits == 0 || (!take(s, ":") && !compact)) {
        return false;
    }
    const field minute = take_digits(s, 2);
    double second = 0;
    if (take(s, ":") || (compact && s->at < s->end && feeder_is_digit(*s->at))) {
        const field whole = take_digits(s, 2);
        const field fraction = take(s, ".") ? take_digits(s, 12) : (field){0, 0};
        second =
            whole.value + (fraction.digits > 0 ? fraction.value / pow(10, fraction.digits) : 0);
        if (whole.digits != 2) {
            return false;
        }
    }
    skip(s, " \xC2\xA0\xE2\x80\xAF"); /* the bytes of the no-break spaces put before AM */
    const bool afternoon = take_word(s, "pm");
    if (afternoon || take_word(s, "am")) {
        if (hour.value > 12) {
            return false;
        }
        hour.value = fmod(hour.value, 12) + (afternoon ? 12 : 0);
    }
    stamp->clock = 3600 * hour.value + 60 * minute.value + second;
    return minute.digits == 2 && minute.value < 60 && second < 61 && stamp->clock <= 86400;
}

static bool take_zone(scanner *s, csv_stamp *stamp)
{
    skip(s, " ");
    scanner inside = *s; /* "(UTC+01:00)" */
    const bool is_bracketed = take(&inside, "(") && take_word(&inside, "utc gmt") &&
                              inside.at < inside.end && strchr("+-", *inside.at) != NULL;
    s->at += is_bracketed;
    stamp->has_offset = take_word(s, "z utc gmt");
    const bool behind = take(s, "-");
    if (behind || take(s, "+")) {
        const field hours = take_digits(s, 2);
        take(s, ":");
        const field minutes = take_digits(s, 2);
        stamp->has_offset = true;
        stamp->offset = (behind ? -1 : 1) * (int)(60 * hours.value + minutes.value);
        if (hours.digits == 0 || hours.value > 14 || minutes.digits == 1 || minutes.value >= 60 ||
            (is_bracketed && !take(s, ")"))) {
            return false;
        }
    }
    skip(s, " ");
    stamp->is_utc = stamp->has_offset && stamp->offset == 0;
    take_word(s, "est edt cst cdt mst mdt pst pdt akst akdt hst wet west bst cet cest mez mesz eet "
                 "eest ist jst awst acst acdt aest aedt nzst nzdt dst");
    scanner name = *s; /* "(CET)", "[Europe/Rome]" */
    if (take(&name, "([")) {
        while (at_letter(&name) || take(&name, "/_")) {
            name.at += at_letter(&name);
        }
        *s = take(&name, ")]") ? name : *s;
    }
    return true;
}

static bool take_moment(scanner *s, csv_stamp *stamp)
{
    if (take_word(s, "mon tue wed thu fri sat sun monday tuesday wednesday thursday friday "
                     "saturday sunday")) {
        skip(s, ", ");
    }
    static bool (*const forms[])(scanner *, csv_stamp *) = {take_date, take_date_without_year};
    for (size_t k = 0; k < FEEDER_COUNT(forms); k++) {
        scanner date = *s;
        *stamp = (csv_stamp){.has_date = true};
        if (!forms[k](&date, stamp)) {
            continue;
        }
        const feeder_span digits = {s->at, (size_t)(date.at - s->at)};
        scanner clock = date;
        const bool joined = take(&clock, "Tt:");
        csv_stamp timed = *stamp;
        timed.has_clock =
            (joined || skip(&clock, " ,_")) &&
            take_clock(&clock, joined || feeder_count_digits(digits) == digits.length, &timed);
        *s = timed.has_clock ? clock : date;
        *stamp = timed.has_clock ? timed : *stamp;
        return true;
    }
    *stamp = (csv_stamp){.has_clock = true};
    return take_clock(s, false, stamp);
}

/* Whether the rest is " - 01:00" or the like. */
static bool ends_interval(scanner s, csv_stamp *end)
{
    skip(&s, " \xE2\x80"); /* and the first bytes of a dash */
    const bool parted = take(&s, "-/~\x93\x94") || take_word(&s, "to bis tot");
    skip(&s, " ");
    return parted && take_moment(&s, end) && take_zone(&s, end) && s.at == s.end;
}

bool csv_parse_stamp(feeder_span cell, csv_stamp *stamp)
{
    enum { DAY = 86400, LONGEST_DOUBTFUL_INTERVAL = 8 * 3600 };
    scanner s = {cell.start, cell.start + cell.length};
    if (!take_moment(&s, stamp)) {
        return false;
    }
    if (s.at == s.end) {
        return true;
    }
    csv_stamp end;
    csv_stamp zoned = *stamp;
    scanner after_zone = s;
    const bool has_zone = stamp->has_clock && take_zone(&after_zone, &zoned);
    stamp->is_interval = ends_interval(s, &end);
    if (has_zone && after_zone.at == s.end) {
        const double length = stamp->is_interval ? fmod(end.clock - stamp->clock + DAY, DAY) : 0;
        *stamp = zoned;
        stamp->is_interval = length > 0 && length <= LONGEST_DOUBTFUL_INTERVAL;
        return true;
    }
    if (!stamp->is_interval && has_zone && ends_interval(after_zone, &end)) {
        *stamp = zoned;
        stamp->is_interval = !zoned.has_offset; /* or its offset would count as doubtful */
        return true;
    }
    return stamp->is_interval;
}

void csv_merge_style(csv_stamp *style, const csv_stamp *stamp)
{
    style->has_date |= stamp->has_date;
    style->has_clock |= stamp->clock > 0;
    style->has_offset |= stamp->has_offset && !stamp->is_interval;
    style->is_utc |= stamp->is_utc && !stamp->is_interval;
    style->is_interval |= stamp->is_interval;
    style->dotted |= stamp->dotted;
    style->short_year |= stamp->short_year;
    style->no_year |= stamp->no_year;
}
