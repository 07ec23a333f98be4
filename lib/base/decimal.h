/* A double's leading decimal digits, rounded exactly, and in integers alone. */
#ifndef SOFO_LIB_DECIMAL_H
#define SOFO_LIB_DECIMAL_H

#include <stdint.h>

enum { SOFO_DIGITS = 6 };

typedef struct sofo_decimal {
    uint32_t digits; /* SOFO_DIGITS of them, of which the first is not 0 */
    int exponent;    /* the first digit's power of ten */
} sofo_decimal;

/* Of the size of a finite value other than 0. A tie goes to the even digit. */
sofo_decimal sofo_decimal_of(double value);

#endif
