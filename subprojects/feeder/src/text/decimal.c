#include "text/decimal.h"

#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

#include "text/decode.h"

const char *feeder_digits_take(feeder_digits *number, const char *at, const char *end,
                               bool fraction)
{
    for (; at < end && feeder_is_digit(*at); at++) {
        if (number->count == FEEDER_KEPT_DIGITS) {
            number->exponent += fraction ? 0 : 1;
            continue;
        }
        if (number->count > 0 || *at != '0') {
            number->digits[number->count++] = *at;
        }
        number->exponent -= fraction ? 1 : 0;
    }
    return at;
}

const char *feeder_digits_take_exponent(feeder_digits *number, const char *at, const char *end)
{
    if (end - at < 2 || feeder_lower(*at) != 'e') {
        return at;
    }
    const char *digit = at + (at[1] == '+' || at[1] == '-' ? 2 : 1);
    if (digit == end || !feeder_is_digit(*digit)) {
        return at;
    }
    long exponent = 0;
    for (; digit < end && feeder_is_digit(*digit); digit++) {
        exponent = exponent < 10000000 ? 10 * exponent + (*digit - '0') : exponent;
    }
    number->exponent += at[1] == '-' ? -exponent : exponent;
    return digit;
}

double feeder_digits_value(const feeder_digits *number)
{
    static const double powers[] = {1e0,  1e1,  1e2,  1e3,  1e4,  1e5,  1e6,  1e7,
                                    1e8,  1e9,  1e10, 1e11, 1e12, 1e13, 1e14, 1e15,
                                    1e16, 1e17, 1e18, 1e19, 1e20, 1e21, 1e22};
    const size_t scale = (size_t)labs(number->exponent);
    if (number->count <= 15 && scale < FEEDER_COUNT(powers)) {
        /* Both operands are exact, so the result is rounded once. */
        int64_t whole = 0;
        for (int i = 0; i < number->count; i++) {
            whole = 10 * whole + (number->digits[i] - '0');
        }
        return number->exponent < 0 ? (double)whole / powers[scale] : (double)whole * powers[scale];
    }
    /* With no decimal point in its input, strtod is the same in every locale. */
    char plain[FEEDER_KEPT_DIGITS + 32];
    snprintf(plain, sizeof plain, "0%.*se%ld", number->count, number->digits, number->exponent);
    return strtod(plain, NULL);
}
