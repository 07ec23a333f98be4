/* Dates and times as people write them. */
#include <math.h>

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

static bool take_date(scanner *s, csv_stamp *stamp)
{
    const field a = take_date_field(s);
    if (a.digits == 8) {
        return set_date(stamp, (field){floor(a.value / 1e4), 4}, fmod(floor(a.value / 100), 100),
                        fmod(a.value, 100));
    }
    const char *mark = s->at;
    if (!skip(s, "-/. ")) {
        return false;
    }
    const field b = take_date_field(s);
    const char *second_mark = s->at;
    const bool marked = skip(s, "-/., ");
    const field c = take_digits(s, 4);
    const bool named = a.digits == 0 || b.digits == 0;
    if (!marked || (!named && (*mark != *second_mark || *mark == ' '))) {
        return false;
    }
    if (a.digits == 4) {
        return set_date(stamp, a, b.value, c.value);
    }
    if (named) {
        return a.digits == 0 ? b.digits > 0 && set_date(stamp, c, a.value, b.value)
                             : set_date(stamp, c, b.value, a.value);
    }
    if (*mark == '-' && c.digits != 4) { /* 19-03-15 may have its year at either end */
        return false;
    }
    const bool month_first = set_date(stamp, c, a.value, b.value);
    const double month_first_day = stamp->month_first;
    const bool day_first = set_date(stamp, c, b.value, a.value);
    stamp->month_first = month_first_day;
    stamp->dotted = *mark == '.';
    return month_first || day_first;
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
    stamp->has_offset = take_word(s, "z utc gmt");
    const bool behind = take(s, "-");
    if (behind || take(s, "+")) {
        const field hours = take_digits(s, 2);
        take(s, ":");
        const field minutes = take_digits(s, 2);
        stamp->has_offset = true;
        stamp->offset = (behind ? -1 : 1) * (int)(60 * hours.value + minutes.value);
        if (hours.digits == 0 || hours.value > 14 || minutes.digits == 1 || minutes.value >= 60) {
            return false;
        }
    }
    skip(s, " ");
    take_word(s,
              "est edt cst cdt mst mdt pst pdt wet west bst cet cest eet eest ist jst aest aedt");
    return true;
}

bool csv_parse_stamp(feeder_span cell, csv_stamp *stamp)
{
    scanner s = {cell.start, cell.start + cell.length};
    if (take_word(&s, "mon tue wed thu fri sat sun monday tuesday wednesday thursday friday "
                      "saturday sunday")) {
        skip(&s, ", ");
    }
    *stamp = (csv_stamp){0};
    scanner after_date = s;
    bool compact = false;
    if (take_date(&after_date, stamp)) {
        stamp->has_date = true;
        s = after_date;
        if (s.at == s.end) {
            return true;
        }
        compact = take(&s, "Tt");
        if (!compact && !skip(&s, " ,_")) {
            return false;
        }
    } else {
        *stamp = (csv_stamp){0};
    }
    stamp->has_clock = true;
    return take_clock(&s, compact, stamp) && take_zone(&s, stamp) && s.at == s.end;
}
