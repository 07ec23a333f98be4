#include <math.h>

#include "matpower/matlab/interpreter.h"

/* Looks ahead for a second subscript, on which the meaning of `end` in the first depends. */
static bool has_two_subscripts(matlab *m, bool *two)
{
    matlab_lexer ahead = m->token;
    for (int depth = 0; depth >= 0 && ahead.kind != MATLAB_END_OF_FILE &&
                        ahead.kind != MATLAB_BROKEN && !(depth == 0 && ahead.kind == '\n');
         matlab_advance(&ahead)) {
        if (depth == 0 && ahead.kind == ',') {
            *two = true;
            break;
        }
        depth += ahead.kind == '(' || ahead.kind == '[';
        depth -= ahead.kind == ')' || ahead.kind == ']';
    }
    return matlab_charge(m, (size_t)(ahead.text.start - m->token.text.start), 1);
}

static bool subscript(matlab *m, size_t extent, matlab_matrix *out)
{
    if (matlab_accept(&m->token, ':')) {
        return matlab_range(m, 1, 1, (double)extent, out) && matlab_transpose(m, out);
    }
    m->end = (double)extent;
    if (!matlab_expression(m, out)) {
        return false;
    }
    for (size_t i = 0; i < matlab_count(*out); i++) {
        const double index = out->cells[i];
        if (!(index >= 1 && index <= (double)extent) || index != floor(index)) {
            return MATLAB_FAIL(m, "the subscript %g is not a whole number from 1 to %zu", index,
                               extent);
        }
    }
    return true;
}

static bool allocate_selection(matlab *m, size_t rows, size_t columns, matlab_selection *out)
{
    const bool empty = rows == 0 || columns == 0;
    *out = (matlab_selection){empty ? 0 : rows, empty ? 0 : columns, NULL};
    out->offsets = matlab_allocate(m, out->rows, out->columns * sizeof(size_t));
    return out->offsets != NULL;
}

static bool select_block(matlab *m, matlab_matrix of, matlab_selection *out)
{
    matlab_matrix rows;
    matlab_matrix columns;
    if (!subscript(m, of.rows, &rows) || !matlab_expect(m, ',') ||
        !subscript(m, of.columns, &columns)) {
        return false;
    }
    if ((rows.rows > 1 && rows.columns > 1) || (columns.rows > 1 && columns.columns > 1)) {
        return MATLAB_FAIL(m, "a matrix as a row or column subscript is not understood");
    }
    if (!allocate_selection(m, matlab_count(rows), matlab_count(columns), out)) {
        return false;
    }
    for (size_t i = 0; i < out->rows; i++) {
        for (size_t j = 0; j < out->columns; j++) {
            out->offsets[i * out->columns + j] =
                ((size_t)rows.cells[i] - 1) * of.columns + (size_t)columns.cells[j] - 1;
        }
    }
    return true;
}

/* One subscript counts down the columns. A vector indexed by a vector keeps its orientation. */
static bool select_elements(matlab *m, matlab_matrix of, matlab_selection *out)
{
    const bool all = m->token.kind == ':';
    matlab_matrix index;
    if (!subscript(m, matlab_count(of), &index)) {
        return false;
    }
    const bool turn =
        !all && matlab_count(of) > 1 &&
        ((of.rows == 1 && index.columns == 1) || (of.columns == 1 && index.rows == 1));
    if ((turn && !matlab_transpose(m, &index)) ||
        !allocate_selection(m, index.rows, index.columns, out)) {
        return false;
    }
    for (size_t i = 0; of.rows > 0 && i < matlab_count(index); i++) {
        const size_t element = (size_t)index.cells[i] - 1;
        out->offsets[i] = element % of.rows * of.columns + element / of.rows;
    }
    return true;
}

bool matlab_subscripts(matlab *m, matlab_matrix of, matlab_selection *out)
{
    const bool in_brackets = m->in_brackets;
    const double end = m->end;
    bool two = false;
    m->in_brackets = false;
    const bool ok = matlab_expect(m, '(') && has_two_subscripts(m, &two) &&
                    (two ? select_block(m, of, out) : select_elements(m, of, out)) &&
                    matlab_expect(m, ')');
    m->in_brackets = in_brackets;
    m->end = end;
    return ok;
}
