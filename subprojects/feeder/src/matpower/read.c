/* Runs a case file and checks the form of what it returns. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "matpower/build.h"

#define COLUMN(index) (1U << (index))

typedef struct matrix_form {
    matlab_field field;
    size_t columns, max_rows;
    const char *rows_are;
    unsigned used; /* the columns that are read; the others may hold Inf or NaN */
} matrix_form;

static const matrix_form BUS_FORM = {MATLAB_BUS, BUS_COLUMNS, FEEDER_MAX_BUSES, "buses",
                                     (COLUMN(BUS_BS + 1) - 1) | COLUMN(BUS_VA)};
static const matrix_form GEN_FORM = {MATLAB_GEN, GEN_COLUMNS, FEEDER_MAX_BUSES, "generators",
                                     (COLUMN(GEN_QG + 1) - 1) | COLUMN(GEN_VG) |
                                         COLUMN(GEN_STATUS)};
static const matrix_form BRANCH_FORM = {
    MATLAB_BRANCH, BRANCH_COLUMNS, FEEDER_MAX_BRANCHES, "branches",
    (COLUMN(BRANCH_B + 1) - 1) | COLUMN(BRANCH_TAP) | COLUMN(BRANCH_SHIFT) | COLUMN(BRANCH_STATUS)};

static bool get_field(matlab *m, matlab_field field, matlab_variable *out,
                      const feeder_report *report)
{
    const feeder_span name = m->fields[field];
    const matlab_variable *variable = matlab_find(m, name);
    if (variable == NULL) {
        return FEEDER_FAIL(report, 0, "not a whole MATPOWER case: '%.*s' is never set",
                           feeder_excerpt(name.length), name.start);
    }
    *out = *variable;
    return variable->unknown == NULL ||
           FEEDER_FAIL(report, variable->line, "%s", variable->unknown);
}

static bool get_matrix(matlab *m, const matrix_form *form, matlab_variable *out,
                       const feeder_report *report)
{
    if (!get_field(m, form->field, out, report)) {
        return false;
    }
    const matlab_matrix value = out->value;
    const int length = feeder_excerpt(out->name.length);
    if (value.rows > form->max_rows) {
        return FEEDER_FAIL(report, out->line, "%zu %s are more than the limit of %zu", value.rows,
                           form->rows_are, form->max_rows);
    }
    if (value.rows > 0 && value.columns < form->columns) {
        return FEEDER_FAIL(report, out->line, "'%.*s' has %zu columns, but needs at least %zu",
                           length, out->name.start, value.columns, form->columns);
    }
    for (size_t i = 0; i < value.rows; i++) {
        for (size_t j = 0; j < form->columns; j++) {
            if ((form->used & COLUMN(j)) && !isfinite(value.cells[i * value.columns + j])) {
                return FEEDER_FAIL(report, matpower_line(out, i),
                                   "column %zu of this row of '%.*s' ends up infinite or NaN",
                                   j + 1, length, out->name.start);
            }
        }
    }
    return true;
}

static bool get_base(matlab *m, double *base_mva, const feeder_report *report)
{
    matlab_variable base;
    if (!get_field(m, MATLAB_BASE_MVA, &base, report)) {
        return false;
    }
    *base_mva = matlab_count(base.value) == 1 ? base.value.cells[0] : 0;
    return (*base_mva > 0 && isnormal(*base_mva)) ||
           FEEDER_FAIL(report, base.line, "baseMVA must be one positive number");
}

/* Frees the text. */
static feeder_case *interpret(feeder_text *text, const feeder_report *report)
{
    feeder_case *grid = NULL;
    matpower_case source;
    char notice[sizeof grid->notice / 2] = "";
    const feeder_report noting = {report->name, report->error, notice, sizeof notice};
    matlab *m = matlab_create(text);
    if (m == NULL) {
        feeder_no_memory(report);
    } else if (!matlab_run(m)) {
        feeder_set_error(report, m->cause_line, "%s", m->cause.message);
    } else if (matpower_check_fields(m, &noting) && get_base(m, &source.base_mva, report) &&
               get_matrix(m, &BUS_FORM, &source.bus, report) &&
               get_matrix(m, &GEN_FORM, &source.gen, report) &&
               get_matrix(m, &BRANCH_FORM, &source.branch, report)) {
        grid = matpower_build(&source, report);
    }
    if (grid != NULL) {
        const size_t used = strlen(grid->notice);
        snprintf(grid->notice + used, sizeof grid->notice - used, "%s",
                 used + strlen(notice) < sizeof grid->notice ? notice : "");
    }
    matlab_destroy(m);
    free(text->start);
    return grid;
}

feeder_case *feeder_case_read(const char *path, feeder_error *error)
{
    const feeder_report report = {.name = path, .error = error};
    feeder_text text;
    return feeder_text_read(FEEDER_MAX_CASE_BYTES, &text, &report) ? interpret(&text, &report)
                                                                   : NULL;
}

feeder_case *feeder_case_parse(const void *bytes, size_t size, const char *name,
                               feeder_error *error)
{
    const feeder_report report = {.name = name, .error = error};
    feeder_text text;
    return feeder_text_decode(bytes, size, FEEDER_MAX_CASE_BYTES, &text, &report)
               ? interpret(&text, &report)
               : NULL;
}
