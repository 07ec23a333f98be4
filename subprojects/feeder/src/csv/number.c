#include <string.h>

#include "csv/cell.h"
#include "text/decimal.h"

static size_t prefix_length(const char *at, const char *end, const char *prefix)
{
    const size_t length = strlen(prefix);
    return (size_t)(end - at) >= length && memcmp(at, prefix, length) == 0 ? length : 0;
}

/* The other mark, a space (plain, no-break or narrow) or an apostrophe (plain or curly). */
static size_t group_separator_length(const char *at, const char *end, char mark)
{
    static const char *const separators[] = {" ", "\xC2\xA0", "\xE2\x80\xAF", "'", "\xE2\x80\x99"};
    if (at == end || *at == mark) {
        return 0;
    }
    size_t length = *at == '.' || *at == ',';
    for (size_t i = 0; length == 0 && i < FEEDER_COUNT(separators); i++) {
        length = prefix_length(at, end, separators[i]);
    }
    return length;
}

/* Returns the end of the digits, or NULL if there are none or they are grouped wrongly. */
static const char *unsigned_number(const char *start, const char *end, char mark,
                                   feeder_digits *digits)
{
    const char *at = feeder_digits_take(digits, start, end, false);
    const char *const first_group_end = at;
    const size_t separator = group_separator_length(at, end, mark);
    if (separator > 0 && (at == start || at - start > 3 || *start == '0')) {
        return NULL;
    }
    while (separator > 0 && (size_t)(end - at) >= separator &&
           memcmp(at, first_group_end, separator) == 0) {
        const char *group = at + separator;
        at = feeder_digits_take(digits, group, end, false);
        if (at - group != 3) {
            return NULL;
        }
    }
    if (at < end && *at == mark) {
        const char *fraction = at + 1;
        at = feeder_digits_take(digits, fraction, end, true);
        if (at == fraction && (mark == ',' || first_group_end == start)) {
            return NULL;
        }
    }
    if (at == start) {
        return NULL;
    }
    return separator > 0 ? at : feeder_digits_take_exponent(digits, at, end);
}

bool csv_number(feeder_span cell, char mark, double *value)
{
    if (cell.length == 0) {
        return false;
    }
    const char *at = cell.start;
    const char *end = at + cell.length;
    bool negative = true;
    if (*at == '-' || *at == '+') {
        negative = *at++ == '-';
    } else if (*at == '\xE2' && prefix_length(at, end, "\xE2\x88\x92") > 0) { /* U+2212 */
        at += 3;
    } else if (*at == '(' && end[-1] == ')') { /* as accountants write */
        at++;
        end--;
    } else if (end[-1] == '-') {
        end--;
    } else {
        negative = false;
    }
    feeder_digits digits = {0};
    if (unsigned_number(at, end, mark, &digits) != end) {
        return false;
    }
    *value = negative ? -feeder_digits_value(&digits) : feeder_digits_value(&digits);
    return true;
}

bool csv_is_missing(feeder_span cell)
{
    return cell.length == 0 ||
           feeder_is_word(cell, "nan -nan na n/a n/e null none unavailable unknown undefined "
                                "- -- --- ? #n/a #na #nv #value! #div/0! "
                                "#ref! #num! #name? #null! \xE2\x80\x93 \xE2\x80\x94");
}

csv_kind csv_classify(feeder_span cell)
{
    double value = 0;
    csv_stamp stamp;
    if (csv_number(cell, '.', &value) || csv_number(cell, ',', &value)) {
        return CSV_NUMBER;
    }
    if (csv_parse_stamp(cell, &stamp)) {
        return CSV_STAMP;
    }
    return csv_is_missing(cell) ? CSV_MISSING : CSV_TEXT;
}
