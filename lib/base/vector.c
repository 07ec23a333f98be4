#include "vector.h"

void sofo_fill(size_t n, double value, double *out)
{
    for (size_t i = 0; i < n; ++i) {
        out[i] = value;
    }
}

SOFO_KERNEL(add, (const sofo_context *context, size_t n, const double *in, double *out),
            (context, n, in, out))
{
    (void)context;
#pragma omp simd
    for (size_t i = 0; i < n; ++i) {
        out[i] += in[i];
    }
}

void sofo_add(const sofo_context *context, size_t n, const double *in, double *out)
{
    add(context, n, in, out);
}

void sofo_zero_flagged(size_t n, const uint8_t *flags, double *values)
{
    for (size_t i = 0; i < n; ++i) {
        if (flags[i]) {
            values[i] = 0.0;
        }
    }
}

SOFO_KERNEL(mark, (const sofo_context *context, size_t n, const double *values, uint64_t *marks),
            (context, n, values, marks))
{
    (void)context;
    uint64_t seen = 0;
    SOFO_UNROLL(4)
    for (size_t i = 0; i < n; ++i) {
        seen |= sofo_finite_mark(values[i]);
    }
    *marks = seen;
}

size_t sofo_first_not_finite(const sofo_context *context, size_t n, const double *values)
{
    uint64_t marks;
    mark(context, n, values, &marks);
    if (!sofo_any_not_finite(marks)) {
        return n;
    }
    size_t i = 0;
    while (isfinite(values[i])) {
        ++i;
    }
    return i;
}

SOFO_KERNEL(skip_zeros, (const sofo_context *context, size_t n, const double *values, size_t *at),
            (context, n, values, at))
{
    (void)context;
    enum { BLOCK = 16 };
    size_t start = *at;
    for (; start + BLOCK <= n; start += BLOCK) {
        uint64_t bits = 0;
#pragma omp simd reduction(| : bits)
        for (size_t k = 0; k < BLOCK; ++k) {
            bits |= sofo_bits(values[start + k]);
        }
        if (bits != 0) {
            break;
        }
    }
    *at = start;
}

size_t sofo_next_nonzero(const sofo_context *context, size_t n, const double *values, size_t start)
{
    if (start < n && values[start] == 0.0) {
        skip_zeros(context, n, values, &start);
    }
    while (start < n && values[start] == 0.0) {
        ++start;
    }
    return start;
}

SOFO_KERNEL(seek,
            (const sofo_context *context, size_t n, const double *values, double lower,
             double upper, bool *any),
            (context, n, values, lower, upper, any))
{
    (void)context;
    uint64_t seen = 0;
#pragma omp simd reduction(| : seen)
    for (size_t i = 0; i < n; ++i) {
        seen |= sofo_bits(((values[i] > lower) & (values[i] < upper)) ? 1.0 : 0.0);
    }
    *any = seen != 0;
}

bool sofo_any_between(const sofo_context *context, size_t n, const double *values, double lower,
                      double upper)
{
    bool any;
    seek(context, n, values, lower, upper, &any);
    return any;
}
