/* Recursive descent, evaluating as it goes. From loose to tight: ':', + -, * /, signs, ^ and '. */
#include "matpower/matlab/interpreter.h"

static double negate(double value)
{
    return -value;
}

bool matlab_lookup(matlab *m, feeder_span name, matlab_matrix *out)
{
    const matlab_variable *variable = matlab_find(m, name);
    if (variable == NULL) {
        return MATLAB_FAIL(m, "'%.*s' is not a variable or a function that the reader knows",
                           feeder_excerpt(name.length), name.start);
    }
    if (variable->unknown != NULL) {
        (void)MATLAB_FAIL(m, "%.200s; line %zu needs '%.*s'", variable->unknown, m->token.line,
                          feeder_excerpt(name.length), name.start);
        m->cause_line = variable->line;
        return false;
    }
    *out = variable->value;
    return true;
}

static bool parenthesized(matlab *m, matlab_matrix *out)
{
    const bool in_brackets = m->in_brackets;
    m->in_brackets = false;
    const bool ok = matlab_expect(m, '(') && matlab_expression(m, out) && matlab_expect(m, ')');
    m->in_brackets = in_brackets;
    return ok;
}

static bool variable_value(matlab *m, matlab_matrix *out)
{
    matlab_matrix whole = {0};
    if (!matlab_lookup(m, m->token.text, &whole)) {
        return false;
    }
    matlab_advance(&m->token);
    if (m->token.kind != '(' || (m->in_brackets && m->token.space_before)) {
        *out = whole;
        return true;
    }
    matlab_selection part;
    if (!matlab_subscripts(m, whole, &part) || !matlab_new(m, part.rows, part.columns, out)) {
        return false;
    }
    for (size_t i = 0; i < matlab_count(*out); i++) {
        out->cells[i] = whole.cells[part.offsets[i]];
    }
    return true;
}

static bool named_value(matlab *m, matlab_matrix *out)
{
    if (matlab_find(m, m->token.text) != NULL) {
        return variable_value(m, out);
    }
    double constant = m->end;
    if ((m->end >= 0 && matlab_is_name(&m->token, "end")) ||
        matlab_find_constant(&m->token, &constant)) {
        matlab_advance(&m->token);
        return matlab_scalar(m, constant, out);
    }
    const matlab_function function = matlab_find_function(&m->token);
    if (function == NULL) {
        return matlab_lookup(m, m->token.text, out);
    }
    matlab_advance(&m->token);
    return parenthesized(m, out) && matlab_map(m, function, out);
}

static bool ends_row(int kind)
{
    return kind == ';' || kind == '\n' || kind == ']';
}

static bool bracket_row(matlab *m)
{
    const size_t base = m->stack_size;
    const size_t line = m->token.line;
    while (!ends_row(m->token.kind)) {
        matlab_matrix element = {0};
        if (!matlab_expression(m, &element) ||
            (matlab_count(element) > 0 && !matlab_push(m, element))) {
            return false;
        }
        if (!matlab_accept(&m->token, ',') && !m->token.space_before && !ends_row(m->token.kind)) {
            return matlab_unexpected(m);
        }
    }
    return m->stack_size == base || matlab_join_row(m, base, line);
}

static bool brackets(matlab *m, matlab_matrix *out)
{
    const bool in_brackets = m->in_brackets;
    const size_t base = m->stack_size;
    m->in_brackets = true;
    do {
        matlab_advance(&m->token);
        if (!bracket_row(m)) {
            return false;
        }
    } while (m->token.kind != ']');
    m->in_brackets = in_brackets;
    matlab_advance(&m->token);
    if (m->stack_size == base) {
        return matlab_new(m, 0, 0, out);
    }
    if (!matlab_join_rows(m, base)) {
        return false;
    }
    *out = m->stack[--m->stack_size];
    return true;
}

static bool primary(matlab *m, matlab_matrix *out)
{
    const double number = m->token.number;
    switch (m->token.kind) {
    case MATLAB_NUMBER:
        matlab_advance(&m->token);
        return matlab_scalar(m, number, out);
    case MATLAB_NAME:
        return named_value(m, out);
    case '(':
        return parenthesized(m, out);
    case '[':
        return brackets(m, out);
    default:
        return matlab_unexpected(m);
    }
}

static bool with_signs(matlab *m, bool (*operand)(matlab *, matlab_matrix *), matlab_matrix *out)
{
    bool negative = false;
    for (; m->token.kind == '+' || m->token.kind == '-'; matlab_advance(&m->token)) {
        negative = negative != (m->token.kind == '-');
    }
    return operand(m, out) && (!negative || matlab_map(m, negate, out));
}

static bool power(matlab *m, matlab_matrix *out)
{
    bool ok = primary(m, out);
    for (int kind = m->token.kind; ok && (kind == '^' || kind == MATLAB_DOT_POWER || kind == '\'');
         kind = m->token.kind) {
        matlab_advance(&m->token);
        matlab_matrix exponent = {0};
        ok = kind == '\''
                 ? matlab_transpose(m, out)
                 : with_signs(m, primary, &exponent) && matlab_combine(m, kind, out, exponent);
    }
    return ok;
}

static bool product(matlab *m, matlab_matrix *out)
{
    bool ok = with_signs(m, power, out);
    for (int kind = m->token.kind; ok && (kind == '*' || kind == '/' || kind == MATLAB_DOT_TIMES ||
                                          kind == MATLAB_DOT_DIVIDE);
         kind = m->token.kind) {
        matlab_advance(&m->token);
        matlab_matrix factor = {0};
        ok = with_signs(m, power, &factor) && matlab_combine(m, kind, out, factor);
    }
    return ok;
}

/* [a -b] has two elements; [a - b] and [a-b] have one. */
static bool continues_sum(const matlab *m)
{
    if (m->token.kind != '+' && m->token.kind != '-') {
        return false;
    }
    if (!m->in_brackets || !m->token.space_before) {
        return true;
    }
    matlab_lexer next = m->token;
    matlab_advance(&next);
    return next.space_before;
}

static bool sum(matlab *m, matlab_matrix *out)
{
    bool ok = product(m, out);
    while (ok && continues_sum(m)) {
        const int kind = m->token.kind;
        matlab_advance(&m->token);
        matlab_matrix term = {0};
        ok = product(m, &term) && matlab_combine(m, kind, out, term);
    }
    return ok;
}

static bool range(matlab *m, matlab_matrix *out)
{
    double bounds[3];
    size_t count = 0;
    do {
        if (!sum(m, out)) {
            return false;
        }
        if (count == 0 && m->token.kind != ':') {
            return true;
        }
        if (matlab_count(*out) != 1) {
            return MATLAB_FAIL(m, "the ends and the step of a range must be scalars");
        }
        bounds[count++] = out->cells[0];
    } while (count < 3 && matlab_accept(&m->token, ':'));
    return matlab_range(m, bounds[0], count == 3 ? bounds[1] : 1, bounds[count - 1], out);
}

bool matlab_expression(matlab *m, matlab_matrix *out)
{
    if (m->depth > FEEDER_MAX_EXPRESSION_DEPTH) {
        return MATLAB_FATAL(m, "the expression is nested deeper than the limit of %d",
                            FEEDER_MAX_EXPRESSION_DEPTH);
    }
    m->depth++;
    const bool ok = range(m, out);
    m->depth--;
    return ok;
}
