/* Small operations on numbers and arrays. */
#ifndef SOFO_LIB_VECTOR_H
#define SOFO_LIB_VECTOR_H

#include "base/kernel.h"

#include <float.h>
#include <math.h>
#include <string.h>

/* State that decays below this becomes 0, long before it or its square is a slow denormal. */
#define SOFO_TINY 1e-100

/* Unlike fmin() and fmax(), these compile to one vector instruction. */
SOFO_INLINE double sofo_min(double a, double b)
{
    return a < b ? a : b;
}

SOFO_INLINE double sofo_max(double a, double b)
{
    return a > b ? a : b;
}

SOFO_INLINE size_t sofo_smaller(size_t a, size_t b)
{
    return a < b ? a : b;
}

SOFO_INLINE size_t sofo_larger(size_t a, size_t b)
{
    return a > b ? a : b;
}

SOFO_INLINE double sofo_clamp(double value, double lower, double upper)
{
    return sofo_min(sofo_max(value, lower), upper);
}

SOFO_INLINE double sofo_flush(double value)
{
    return fabs(value) < SOFO_TINY ? 0.0 : value;
}

SOFO_INLINE uint64_t sofo_bits(double value)
{
    uint64_t bits;
    memcpy(&bits, &value, sizeof bits);
    return bits;
}

/* OR these over a loop: sofo_any_not_finite() then tells of any NaN or infinity, unbranched. */
SOFO_INLINE uint64_t sofo_finite_mark(double value)
{
    return sofo_bits(value * 0.0);
}

SOFO_INLINE bool sofo_any_not_finite(uint64_t marks)
{
    return marks << 1 != 0; /* A finite value leaves at most a sign. */
}

SOFO_INLINE void sofo_swap(double **a, double **b)
{
    double *const first = *a;
    *a = *b;
    *b = first;
}

/* A NULL source copies nothing: in setters, NULL keeps the values. */
SOFO_INLINE void sofo_copy(size_t n, const double *from, double *to)
{
    if (from != NULL) {
        memcpy(to, from, n * sizeof *to);
    }
}

/* Bounds and variances multiply by a matrix with its entries made absolute, or squared. */
typedef enum sofo_entries { SOFO_PLAIN, SOFO_ABSOLUTE, SOFO_SQUARED } sofo_entries;

SOFO_INLINE double sofo_entry(sofo_entries entries, double value)
{
    if (entries == SOFO_PLAIN) {
        return value;
    }
    return entries == SOFO_ABSOLUTE ? fabs(value) : value * value;
}

/* Sums in a fixed order that still vectorizes, so that every processor gets the same bits. */
SOFO_INLINE double sofo_dot_entries(size_t n, sofo_entries entries, const double *a,
                                    const double *b)
{
    enum { LANES = 8 };
    double lanes[LANES] = {0.0};
    size_t i = 0;
    for (; i + LANES <= n; i += LANES) {
#pragma omp simd
        for (size_t lane = 0; lane < LANES; ++lane) {
            lanes[lane] += sofo_entry(entries, a[i + lane]) * b[i + lane];
        }
    }
    double sum = ((lanes[0] + lanes[4]) + (lanes[1] + lanes[5])) +
                 ((lanes[2] + lanes[6]) + (lanes[3] + lanes[7]));
    for (; i < n; ++i) {
        sum += sofo_entry(entries, a[i]) * b[i];
    }
    return sum;
}

SOFO_INLINE double sofo_dot(size_t n, const double *a, const double *b)
{
    return sofo_dot_entries(n, SOFO_PLAIN, a, b);
}

/* Where row `row` starts in a lower triangle that is packed by rows. */
SOFO_INLINE size_t sofo_packed(size_t row)
{
    return row * (row + 1) / 2;
}

SOFO_INLINE void sofo_clear(size_t n, double *out)
{
    memset(out, 0, n * sizeof *out);
}

/* All ones is a NaN. */
SOFO_INLINE void sofo_fill_nan(size_t n, double *out)
{
    memset(out, 0xFF, n * sizeof *out);
}

void sofo_fill(size_t n, double value, double *out);

/* out += in */
void sofo_add(const sofo_context *context, size_t n, const double *in, double *out);

/* Zeroes the values whose flag is set. */
void sofo_zero_flagged(size_t n, const uint8_t *flags, double *values);

/* The first index from `start` on whose value is not 0, or n. It is quick where most are 0. */
size_t sofo_next_nonzero(const sofo_context *context, size_t n, const double *values, size_t start);

/* Whether any value lies strictly between the two bounds. */
bool sofo_any_between(const sofo_context *context, size_t n, const double *values, double lower,
                      double upper);

/* The index of the first NaN or infinity, or n. */
size_t sofo_first_not_finite(const sofo_context *context, size_t n, const double *values);

#endif
