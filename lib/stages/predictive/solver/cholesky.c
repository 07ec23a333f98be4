#include "cholesky.h"

#include "base/vector.h"

/* Rounding must not leave a pivot at or below 0, so none is under this share of its entry. */
#define LEAST_PIVOT 1e-11

SOFO_KERNEL(substitute_forward,
            (const sofo_context *context, size_t size, const double *factor, double *values),
            (context, size, factor, values))
{
    (void)context;
    for (size_t r = 0; r < size; ++r) {
        const double *const row = factor + sofo_packed(r);
        values[r] = (values[r] - sofo_dot(r, row, values)) / row[r];
    }
}

SOFO_KERNEL(substitute_back,
            (const sofo_context *context, size_t size, const double *factor, double *values),
            (context, size, factor, values))
{
    (void)context;
    for (size_t r = size; r-- > 0;) {
        const double *const row = factor + sofo_packed(r);
        const double value = values[r] / row[r];
        values[r] = value;
#pragma omp simd
        for (size_t c = 0; c < r; ++c) {
            values[c] -= value * row[c];
        }
    }
}

void sofo_cholesky_solve(const sofo_context *context, const sofo_cholesky *cholesky, double *values)
{
    substitute_forward(context, cholesky->size, cholesky->factor, values);
    substitute_back(context, cholesky->size, cholesky->factor, values);
}

void sofo_cholesky_add(const sofo_context *context, sofo_cholesky *cholesky, size_t row)
{
    const size_t size = cholesky->size;
    double *const last = cholesky->factor + sofo_packed(size);
    for (size_t c = 0; c < size; ++c) {
        const size_t other = cholesky->members[c];
        last[c] = cholesky->matrix[sofo_packed(sofo_larger(row, other)) + sofo_smaller(row, other)];
    }
    substitute_forward(context, size, cholesky->factor, last);
    const double entry = cholesky->matrix[sofo_packed(row) + row];
    const double pivot = entry - sofo_dot(size, last, last);
    last[size] = sqrt(sofo_max(fabs(pivot), sofo_max(LEAST_PIVOT * entry, DBL_MIN)));
    cholesky->members[cholesky->size++] = (uint32_t)row;
}

/* Each later row moves up, and is one entry too long. Plane rotations fold that entry away. */
void sofo_cholesky_remove(sofo_cholesky *cholesky, size_t place)
{
    double *const turns = cholesky->turns;
    for (size_t r = place + 1; r < cholesky->size; ++r) {
        const double *const from = cholesky->factor + sofo_packed(r);
        double *const to = cholesky->factor + sofo_packed(r - 1);
        memmove(to, from, place * sizeof *to);
        double carried = from[place];
        for (size_t c = place; c + 1 < r; ++c) {
            const double next = from[c + 1];
            to[c] = turns[2 * c] * carried + turns[2 * c + 1] * next;
            carried = turns[2 * c] * next - turns[2 * c + 1] * carried;
        }
        const double pivot = sqrt(carried * carried + from[r] * from[r]);
        turns[2 * (r - 1)] = carried / pivot;
        turns[2 * (r - 1) + 1] = from[r] / pivot;
        to[r - 1] = pivot;
        cholesky->members[r - 1] = cholesky->members[r];
    }
    cholesky->size -= 1;
}
