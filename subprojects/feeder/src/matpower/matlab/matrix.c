/* Arithmetic and concatenation. Results are new matrices; operands are never written to. */
#include <math.h>
#include <string.h>

#include "matpower/matlab/interpreter.h"

bool matlab_new(matlab *m, size_t rows, size_t columns, matlab_matrix *out)
{
    /* One empty shape, so that no loop runs over rows that cost nothing. */
    const bool empty = rows == 0 || columns == 0;
    *out = (matlab_matrix){empty ? 0 : rows, empty ? 0 : columns, NULL, NULL};
    out->cells = matlab_allocate(m, out->rows, out->columns * sizeof(double));
    return out->cells != NULL;
}

bool matlab_scalar(matlab *m, double value, matlab_matrix *out)
{
    if (!matlab_new(m, 1, 1, out)) {
        return false;
    }
    out->cells[0] = value;
    return true;
}

bool matlab_copy(matlab *m, matlab_matrix *value)
{
    const matlab_matrix old = *value;
    if (!matlab_new(m, old.rows, old.columns, value)) {
        return false;
    }
    memcpy(value->cells, old.cells, matlab_count(old) * sizeof(double));
    value->lines = old.lines;
    return true;
}

bool matlab_transpose(matlab *m, matlab_matrix *value)
{
    const matlab_matrix old = *value;
    if (!matlab_new(m, old.columns, old.rows, value)) {
        return false;
    }
    for (size_t i = 0; i < old.rows; i++) {
        for (size_t j = 0; j < old.columns; j++) {
            value->cells[j * old.rows + i] = old.cells[i * old.columns + j];
        }
    }
    return true;
}

bool matlab_map(matlab *m, double (*function)(double), matlab_matrix *value)
{
    if (!matlab_copy(m, value)) {
        return false;
    }
    for (size_t i = 0; i < matlab_count(*value); i++) {
        const double result = function(value->cells[i]);
        if (isnan(result) && !isnan(value->cells[i])) {
            return MATLAB_FAIL(m, "the result is not a real number");
        }
        value->cells[i] = result;
    }
    return true;
}

static double operate(int operation, double a, double b)
{
    switch (operation) {
    case '+':
        return a + b;
    case '-':
        return a - b;
    case '*':
    case MATLAB_DOT_TIMES:
        return a * b;
    case '/':
    case MATLAB_DOT_DIVIDE:
        return a / b;
    default:
        return pow(a, b);
    }
}

/* A dimension of 1 stretches to meet the other operand's. */
static double stretched(matlab_matrix value, size_t row, size_t column)
{
    return value
        .cells[(value.rows == 1 ? 0 : row) * value.columns + (value.columns == 1 ? 0 : column)];
}

bool matlab_combine(matlab *m, int operation, matlab_matrix *left, matlab_matrix right)
{
    const matlab_matrix a = *left;
    const bool a_scalar = matlab_count(a) == 1;
    const bool b_scalar = matlab_count(right) == 1;
    if ((operation == '*' && !a_scalar && !b_scalar) || (operation == '/' && !b_scalar) ||
        (operation == '^' && !(a_scalar && b_scalar))) {
        return MATLAB_FAIL(m,
                           "'%c' as a matrix operation is not understood; '.%c' works on elements",
                           operation, operation);
    }
    const size_t rows = a.rows == 1 ? right.rows : a.rows;
    const size_t columns = a.columns == 1 ? right.columns : a.columns;
    if ((right.rows != 1 && right.rows != rows) ||
        (right.columns != 1 && right.columns != columns)) {
        return MATLAB_FAIL(m, "the sizes %zux%zu and %zux%zu do not agree", a.rows, a.columns,
                           right.rows, right.columns);
    }
    if (!matlab_new(m, rows, columns, left)) {
        return false;
    }
    for (size_t i = 0; i < left->rows; i++) {
        for (size_t j = 0; j < left->columns; j++) {
            left->cells[i * columns + j] =
                operate(operation, stretched(a, i, j), stretched(right, i, j));
        }
    }
    return true;
}

bool matlab_range(matlab *m, double first, double step, double last, matlab_matrix *out)
{
    /* The slack lets 0:0.1:0.3 reach its end. */
    const double steps = step == 0 ? -1 : floor((last - first) / step + 1e-10);
    if (!(steps < 1e8)) {
        return MATLAB_FATAL(m, "the range is longer than the limit for a file of this size");
    }
    if (!matlab_new(m, 1, steps < 0 ? 0 : (size_t)steps + 1, out)) {
        return false;
    }
    for (size_t i = 0; i < out->columns; i++) {
        out->cells[i] = first + (double)i * step;
    }
    return true;
}

static bool new_with_lines(matlab *m, size_t rows, size_t columns, matlab_matrix *out)
{
    if (!matlab_new(m, rows, columns, out)) {
        return false;
    }
    out->lines = matlab_allocate(m, out->rows, sizeof(size_t));
    return out->lines != NULL;
}

/* Both joins rely on empty parts never being pushed. */
bool matlab_join_row(matlab *m, size_t base, size_t line)
{
    const matlab_matrix first = m->stack[base];
    size_t columns = 0;
    for (size_t k = base; k < m->stack_size; k++) {
        if (m->stack[k].rows != first.rows) {
            return MATLAB_FAIL(m, "parts with %zu and %zu rows stand side by side", first.rows,
                               m->stack[k].rows);
        }
        if (!matlab_charge(m, m->stack[k].columns, 1)) { /* keeps the sum from overflowing */
            return false;
        }
        columns += m->stack[k].columns;
    }
    matlab_matrix joined;
    if (!new_with_lines(m, first.rows, columns, &joined)) {
        return false;
    }
    double *out = joined.cells;
    for (size_t i = 0; i < joined.rows; i++) {
        joined.lines[i] = first.lines != NULL ? first.lines[i] : line;
        for (size_t k = base; k < m->stack_size; k++) {
            const matlab_matrix part = m->stack[k];
            memcpy(out, part.cells + i * part.columns, part.columns * sizeof *out);
            out += part.columns;
        }
    }
    m->stack_size = base;
    return matlab_push(m, joined);
}

bool matlab_join_rows(matlab *m, size_t base)
{
    const matlab_matrix first = m->stack[base];
    size_t rows = 0;
    for (size_t k = base; k < m->stack_size; k++) {
        if (m->stack[k].columns != first.columns) {
            (void)MATLAB_FAIL(m, "this row has %zu values, but the row on line %zu has %zu",
                              m->stack[k].columns, first.lines[0], first.columns);
            m->cause_line = m->stack[k].lines[0];
            return false;
        }
        rows += m->stack[k].rows;
    }
    matlab_matrix joined;
    if (!new_with_lines(m, rows, first.columns, &joined)) {
        return false;
    }
    for (size_t k = base, row = 0; k < m->stack_size; row += m->stack[k++].rows) {
        const matlab_matrix part = m->stack[k];
        memcpy(joined.cells + row * part.columns, part.cells, matlab_count(part) * sizeof(double));
        memcpy(joined.lines + row, part.lines, part.rows * sizeof(size_t));
    }
    m->stack_size = base;
    return matlab_push(m, joined);
}
