/*
 * KLU orders, pivots and factors. Its factors are then unrolled into a list of multiply-adds,
 * because klu_z_solve divides by every pivot on every call, and a power flow makes many.
 */
#include "flow/factors.h"

#include <stdlib.h>
#include <string.h>

#ifdef FEEDER_KLU_IN_SUITESPARSE
#include <suitesparse/klu.h>
#else
#include <klu.h>
#endif

/* Far above any real grid's, yet a refusal rather than hours for a random graph. */
static const double MAX_FLOPS = 1e10;

/* Vector element `to` takes `factor` times element `from`. */
typedef struct step {
    int to, from;
    phasor factor;
} step;

struct feeder_factors {
    size_t n, n_lower, n_upper;
    phasor *scratch;
    step steps[]; /* the pivots' reciprocals, then L, then U with each row over its pivot */
};

/* One factor as klu_z_extract writes it. */
typedef struct triangle {
    int *starts, *rows;
    double *re, *im;
} triangle;

static step *unroll_column(step *out, triangle t, int column, const int *place, const step *pivots)
{
    for (int k = t.starts[column]; k < t.starts[column + 1]; k++) {
        if (t.rows[k] != column) {
            const phasor value = {t.re[k], t.im[k]};
            *out++ =
                (step){place[t.rows[k]], place[column],
                       pivots != NULL ? phasor_multiply(value, pivots[t.rows[k]].factor) : value};
        }
    }
    return out;
}

/* The permutations go into the indices: L works in the rows' order and U in the columns'. */
static void unroll(feeder_factors *lu, triangle lower, triangle upper, const int *rows,
                   const int *columns)
{
    const int n = (int)lu->n;
    for (int j = 0; j < n; j++) {
        for (int k = upper.starts[j]; k < upper.starts[j + 1]; k++) {
            if (upper.rows[k] == j) {
                const phasor pivot = {upper.re[k], upper.im[k]};
                lu->steps[j] = (step){columns[j], rows[j], phasor_divide((phasor){1, 0}, pivot)};
            }
        }
    }
    step *out = lu->steps + n;
    for (int j = 0; j < n; j++) {
        out = unroll_column(out, lower, j, rows, NULL);
    }
    lu->n_lower = (size_t)(out - lu->steps) - lu->n;
    for (int j = n - 1; j >= 0; j--) {
        out = unroll_column(out, upper, j, columns, lu->steps);
    }
    lu->n_upper = (size_t)(out - lu->steps) - lu->n - lu->n_lower;
}

static feeder_factors *extract(klu_symbolic *symbolic, klu_numeric *numeric, klu_common *common)
{
    const size_t n = (size_t)numeric->n;
    const size_t in_lower = (size_t)numeric->lnz;
    const size_t in_both = in_lower + (size_t)numeric->unz;
    feeder_factors *lu = calloc(1, sizeof *lu + in_both * sizeof(step));
    phasor *scratch = calloc(n, sizeof *scratch);
    int *starts = calloc(4 * (n + 1) + in_both, sizeof *starts);
    double *parts = calloc(2 * in_both, sizeof *parts);
    if (lu != NULL && scratch != NULL && starts != NULL && parts != NULL) {
        int *rows = starts + 2 * (n + 1);
        int *columns = starts + 3 * (n + 1);
        const triangle l = {starts, starts + 4 * (n + 1), parts, parts + in_both};
        const triangle u = {starts + n + 1, l.rows + in_lower, l.re + in_lower, l.im + in_lower};
        klu_z_extract(numeric, symbolic, l.starts, l.rows, l.re, l.im, u.starts, u.rows, u.re, u.im,
                      NULL, NULL, NULL, NULL, rows, columns, NULL, NULL, common);
        lu->n = n;
        lu->scratch = scratch;
        unroll(lu, l, u, rows, columns);
    } else {
        free(scratch);
        free(lu);
        lu = NULL;
    }
    free(starts);
    free(parts);
    return lu;
}

feeder_factors *feeder_factors_create(const feeder_sparse *matrix, const feeder_report *report)
{
    klu_common common;
    klu_defaults(&common);
    common.scale = 0; /* per unit is scaled already */
    common.btf = 0;   /* so that L and U are the whole of it */
    klu_symbolic *symbolic = klu_analyze(matrix->n, matrix->starts, matrix->rows, &common);
    const bool too_dense = symbolic != NULL && symbolic->est_flops > MAX_FLOPS;
    klu_numeric *numeric =
        symbolic == NULL || too_dense
            ? NULL
            : klu_z_factor(matrix->starts, matrix->rows, &matrix->values->re, symbolic, &common);
    feeder_factors *lu = numeric != NULL ? extract(symbolic, numeric, &common) : NULL;
    if (too_dense) {
        feeder_set_error(report, 0, "the network is too densely meshed to factor");
    } else if (common.status == KLU_SINGULAR) {
        feeder_set_error(report, 0,
                         "the admittance matrix is singular: reactances and shunts cancel");
    } else if (lu == NULL) {
        feeder_no_memory(report);
    }
    klu_z_free_numeric(&numeric, &common);
    klu_free_symbolic(&symbolic, &common);
    return lu;
}

void feeder_factors_destroy(feeder_factors *lu)
{
    if (lu != NULL) {
        free(lu->scratch);
        free(lu);
    }
}

static void eliminate(const step *steps, size_t count, phasor *vector)
{
    for (const step *s = steps; s < steps + count; s++) {
        vector[s->to] = phasor_subtract(vector[s->to], phasor_multiply(s->factor, vector[s->from]));
    }
}

void feeder_factors_solve(feeder_factors *lu, phasor *vector)
{
    eliminate(lu->steps + lu->n, lu->n_lower, vector);
    for (const step *s = lu->steps; s < lu->steps + lu->n; s++) {
        lu->scratch[s->to] = phasor_multiply(s->factor, vector[s->from]);
    }
    eliminate(lu->steps + lu->n + lu->n_lower, lu->n_upper, lu->scratch);
    memcpy(vector, lu->scratch, lu->n * sizeof *vector);
}
