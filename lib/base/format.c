#include "format.h"

#include "base/decimal.h"

#include <math.h>
#include <stdbool.h>

typedef struct text {
    char *cursor;
    size_t room; /* without the place of the final 0 */
} text;

static void put_char(text *out, char character)
{
    if (out->room > 0) {
        *out->cursor++ = character;
        out->room -= 1;
    }
}

static void put_string(text *out, const char *string)
{
    while (*string != '\0') {
        put_char(out, *string++);
    }
}

/* A point goes before the last `decimals` digits, which are padded with zeros. */
static void put_digits(text *out, unsigned long long value, int decimals)
{
    char digits[3 * sizeof value];
    int count = 0;
    for (; value > 0 || count <= decimals; value /= 10) {
        digits[count++] = (char)('0' + value % 10);
    }
    while (count > 0) {
        if (count == decimals) {
            put_char(out, '.');
        }
        put_char(out, digits[--count]);
    }
}

static void put_signed(text *out, long long value)
{
    put_string(out, value < 0 ? "-" : "");
    put_digits(out, value < 0 ? 0 - (unsigned long long)value : (unsigned long long)value, 0);
}

static void put_double(text *out, double value)
{
    put_string(out, signbit(value) ? "-" : "");
    if (!isfinite(value)) {
        put_string(out, isnan(value) ? "nan" : "inf");
        return;
    }
    sofo_decimal number = value != 0.0 ? sofo_decimal_of(value) : (sofo_decimal){0, 0};
    const int exponent = number.exponent;
    const bool plain = exponent >= -4 && exponent < SOFO_DIGITS;
    int decimals = SOFO_DIGITS - 1 - (plain ? exponent : 0);
    for (; decimals > 0 && number.digits % 10 == 0; --decimals) {
        number.digits /= 10;
    }
    put_digits(out, number.digits, decimals);
    if (!plain) {
        const int size = exponent < 0 ? -exponent : exponent;
        put_string(out, exponent < 0 ? "e-" : "e+");
        put_string(out, size < 10 ? "0" : "");
        put_signed(out, size);
    }
}

/* Says whether the format goes on with `conversion`, and if so moves past it. */
static bool take(const char **format, const char *conversion)
{
    const char *rest = *format;
    while (*conversion != '\0') {
        if (*rest++ != *conversion++) {
            return false;
        }
    }
    *format = rest;
    return true;
}

/* Says whether the conversion is known. */
static bool convert(text *out, const char **format, va_list *arguments)
{
    // NOLINTBEGIN(bugprone-branch-clone): the branches differ in the type that they read
    if (take(format, "%%")) {
        put_char(out, '%');
    } else if (take(format, "%s")) {
        put_string(out, va_arg(*arguments, const char *));
    } else if (take(format, "%g")) {
        put_double(out, va_arg(*arguments, double));
    } else if (take(format, "%d")) {
        put_signed(out, va_arg(*arguments, int));
    } else if (take(format, "%ld")) {
        put_signed(out, va_arg(*arguments, long));
    } else if (take(format, "%lld")) {
        put_signed(out, va_arg(*arguments, long long));
    } else if (take(format, "%u")) {
        put_digits(out, va_arg(*arguments, unsigned), 0);
    } else if (take(format, "%lu")) {
        put_digits(out, va_arg(*arguments, unsigned long), 0);
    } else if (take(format, "%llu")) {
        put_digits(out, va_arg(*arguments, unsigned long long), 0);
    } else if (take(format, "%zu")) {
        put_digits(out, va_arg(*arguments, size_t), 0);
    } else {
        return false;
    }
    // NOLINTEND(bugprone-branch-clone)
    return true;
}

void sofo_format_list(char *buffer, size_t size, const char *format, va_list arguments)
{
    if (size == 0) {
        return;
    }
    text out = {buffer, size - 1};
    va_list rest; /* A va_list parameter may be a pointer, whose address is of no use. */
    va_copy(rest, arguments);
    while (*format != '\0') {
        if (*format != '%') {
            put_char(&out, *format++);
        } else if (!convert(&out, &format, &rest)) {
            put_string(&out, format);
            break;
        }
    }
    va_end(rest);
    *out.cursor = '\0';
}

void sofo_format(char *buffer, size_t size, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    sofo_format_list(buffer, size, format, arguments);
    va_end(arguments);
}
