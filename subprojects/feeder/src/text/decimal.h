/* Decimal digits to the nearest double, whatever the locale. The readers supply the syntax. */
#ifndef FEEDER_TEXT_DECIMAL_H
#define FEEDER_TEXT_DECIMAL_H

#include <stdbool.h>
#include <stddef.h>

enum { FEEDER_KEPT_DIGITS = 40 };

/* digits * 10^exponent. Start from all zeros. */
typedef struct feeder_digits {
    char digits[FEEDER_KEPT_DIGITS];
    int count;
    long exponent;
} feeder_digits;

/* Both return the end of what they took from [at, end), which is `at` if nothing fits. */
const char *feeder_digits_take(feeder_digits *number, const char *at, const char *end,
                               bool fraction);
const char *feeder_digits_take_exponent(feeder_digits *number, const char *at, const char *end);

double feeder_digits_value(const feeder_digits *number);

#endif
