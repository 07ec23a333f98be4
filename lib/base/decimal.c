/* m 2^e is the whole number m 2^e for e >= 0, and else the whole number m 5^-e times 10^e. */
#include "decimal.h"

#include <stdbool.h>
#include <string.h>

enum {
    LIMB_DIGITS = 8,
    LIMB = 100000000,
    MOST_LIMBS = 96, /* 2^53 5^1074 has 767 digits. */
    FRACTION_BITS = 52,
    LEAST_POWER = -1074,
    TOO_MANY_DIGITS = 1000000,
};

typedef struct whole {
    uint32_t limbs[MOST_LIMBS]; /* the lowest first */
    int length;
} whole;

static void multiply(whole *number, uint32_t factor)
{
    uint32_t carry = 0;
    for (int k = 0; k < number->length; ++k) {
        const uint32_t product = number->limbs[k] * factor + carry;
        number->limbs[k] = product % LIMB;
        carry = product / LIMB;
    }
    if (carry > 0) {
        number->limbs[number->length++] = carry;
    }
}

/* The digit that counts 10^place. */
static uint32_t digit_at(const whole *number, int place)
{
    if (place < 0) {
        return 0;
    }
    uint32_t limb = number->limbs[place / LIMB_DIGITS];
    for (int k = 0; k < place % LIMB_DIGITS; ++k) {
        limb /= 10;
    }
    return limb % 10;
}

/* Writes all of the value's digits, and returns the last one's power of ten. */
static int expand(double value, whole *number)
{
    uint64_t bits;
    memcpy(&bits, &value, sizeof bits);
    const uint64_t hidden_bit = UINT64_C(1) << FRACTION_BITS;
    const int biased = (int)(bits >> FRACTION_BITS & 0x7FF);
    const uint64_t m = bits % hidden_bit + (biased > 0 ? hidden_bit : 0);
    const int e = LEAST_POWER + (biased > 0 ? biased - 1 : 0);

    number->limbs[0] = (uint32_t)(m % LIMB);
    number->limbs[1] = (uint32_t)(m / LIMB);
    number->length = 2;
    for (int k = 0; k < e; ++k) {
        multiply(number, 2);
    }
    for (int k = 0; k > e; --k) {
        multiply(number, 5);
    }
    return e < 0 ? e : 0;
}

sofo_decimal sofo_decimal_of(double value)
{
    whole number;
    const int last_power = expand(value, &number);
    int place = number.length * LIMB_DIGITS - 1;
    while (place > 0 && digit_at(&number, place) == 0) {
        --place;
    }
    sofo_decimal result = {0, last_power + place};
    for (int k = 0; k < SOFO_DIGITS; ++k) {
        result.digits = 10 * result.digits + digit_at(&number, place--);
    }

    const uint32_t following = digit_at(&number, place--);
    bool tie = following == 5;
    while (tie && place >= 0) {
        tie = digit_at(&number, place--) == 0;
    }
    if (tie ? result.digits % 2 != 0 : following >= 5) {
        result.digits += 1;
    }
    if (result.digits == TOO_MANY_DIGITS) {
        result.digits /= 10;
        result.exponent += 1;
    }
    return result;
}
