#include <stdio.h>
#include <string.h>

#include "matpower/matlab/interpreter.h"

static const char *const FIELD_NAMES[MATLAB_N_FIELDS] = {"baseMVA", "bus", "gen", "branch"};

static const char KEYWORDS[] = "if elseif else for parfor while switch case otherwise try catch do "
                               "until global persistent function";
static const char ONLY_PRINTS[] = "disp display fprintf printf warning clc format";
/* These can change variables that the statement does not name. */
static const char REACHES_OUT[] = "eval evalc evalin assignin feval";

static bool at_end_of_statement(const matlab *m)
{
    const int kind = m->token.kind;
    return kind == ';' || kind == ',' || kind == '\n' || kind == MATLAB_END_OF_FILE;
}

static bool finish_statement(matlab *m)
{
    return at_end_of_statement(m) || matlab_unexpected(m);
}

static bool is_part_of_case(const matlab *m, feeder_span name)
{
    for (size_t i = 0; i < MATLAB_N_FIELDS; i++) {
        if (feeder_same_span(name, m->fields[i])) {
            return true;
        }
    }
    return feeder_same_span(name, m->result);
}

static bool refuse_statement(matlab *m)
{
    const char *start = m->token.text.start;
    return m->token.kind == MATLAB_BROKEN
               ? matlab_unexpected(m)
               : MATLAB_FAIL(m, "'%.*s' is not understood, and may change the case",
                             feeder_excerpt(strcspn(start, "\n")), start);
}

/* Passes over a statement without running it, and counts its top-level '='. */
static bool skip_statement(matlab *m, size_t *n_equals)
{
    const size_t line = m->token.line;
    for (long depth = 0; depth > 0 || !at_end_of_statement(m); matlab_advance(&m->token)) {
        const int kind = m->token.kind;
        depth += kind == '(' || kind == '[' || kind == '{';
        depth -= kind == ')' || kind == ']' || kind == '}';
        *n_equals += kind == '=' && depth == 0;
        if (kind == MATLAB_END_OF_FILE || *n_equals > 1) {
            m->token.line = line;
            return MATLAB_FATAL(m, "this statement lacks a closing bracket or a separator");
        }
        if (kind == MATLAB_BROKEN || depth < 0 ||
            (kind == MATLAB_NAME && feeder_is_word(m->token.text, REACHES_OUT))) {
            return matlab_unexpected(m);
        }
    }
    return true;
}

static bool assign_whole(matlab *m, feeder_span name, size_t line)
{
    matlab_matrix value;
    if (!matlab_expect(m, '=') || !matlab_expression(m, &value) || !finish_statement(m) ||
        !matlab_copy(m, &value)) {
        return false;
    }
    matlab_variable *variable = matlab_define(m, name, line);
    if (variable != NULL) {
        variable->value = value;
    }
    return variable != NULL;
}

static bool assign_part(matlab *m, feeder_span name)
{
    matlab_matrix whole;
    matlab_selection part;
    matlab_matrix value;
    if (!matlab_lookup(m, name, &whole) || !matlab_subscripts(m, whole, &part) ||
        !matlab_expect(m, '=') || !matlab_expression(m, &value) || !finish_statement(m) ||
        !matlab_copy(m, &value)) {
        return false;
    }
    const size_t count = part.rows * part.columns;
    const bool fills = matlab_count(value) == 1;
    const bool vectors =
        (part.rows == 1 || part.columns == 1) && (value.rows == 1 || value.columns == 1);
    if (!fills && (matlab_count(value) != count || (!vectors && value.rows != part.rows))) {
        return matlab_count(value) == 0
                   ? MATLAB_FAIL(m, "deleting rows or columns is not understood")
                   : MATLAB_FAIL(m, "%zux%zu values do not fit %zux%zu places", value.rows,
                                 value.columns, part.rows, part.columns);
    }
    for (size_t i = 0; i < count; i++) {
        whole.cells[part.offsets[i]] = value.cells[fills ? 0 : i];
    }
    return true;
}

/* Puts off the failure of the assignment at `start` until something needs its variable. */
static bool make_unknown(matlab *m, matlab_lexer start)
{
    const size_t cause_line = m->cause_line;
    const size_t size = strlen(m->cause.message) + 1;
    char *cause = matlab_allocate(m, size, 1);
    if (cause == NULL) {
        return false;
    }
    memcpy(cause, m->cause.message, size);
    m->token = start;
    size_t n_equals = 0;
    if (!skip_statement(m, &n_equals)) {
        return false;
    }
    if (n_equals == 0) {
        m->token = start;
        return refuse_statement(m);
    }
    matlab_variable *variable = matlab_define(m, start.text, cause_line);
    if (variable != NULL) {
        variable->unknown = cause;
    }
    return variable != NULL;
}

static bool assignment(matlab *m)
{
    const matlab_lexer start = m->token;
    matlab_advance(&m->token);
    const int next = m->token.kind;
    if (feeder_same_span(start.text, m->result) || (next != '=' && next != '(' && next != '{')) {
        m->token = start;
        return refuse_statement(m);
    }
    if (next == '(' ? assign_part(m, start.text) : assign_whole(m, start.text, start.line)) {
        return true;
    }
    return !m->fatal && !is_part_of_case(m, start.text) && make_unknown(m, start);
}

/* [PQ, PV, ...] = idx_bus: the names are the file's to choose, the order is MATPOWER's. */
static bool index_assignment(matlab *m)
{
    const matlab_lexer start = m->token;
    do {
        matlab_advance(&m->token);
    } while (m->token.kind == MATLAB_NAME || m->token.kind == ',' || m->token.kind == '~');
    const bool assigns = matlab_accept(&m->token, ']') && matlab_accept(&m->token, '=');
    const char *list = assigns ? matlab_find_index_list(&m->token) : NULL;
    if (list == NULL) {
        m->token = start;
        return refuse_statement(m);
    }
    matlab_lexer target = start;
    for (matlab_advance(&target); target.kind != ']'; matlab_advance(&target)) {
        feeder_span usual_name;
        double value = 0;
        if (target.kind != ',' && !matlab_next_index(&list, &usual_name, &value)) {
            return MATLAB_FAIL(m, "more names than the function has results");
        }
        if (target.kind == MATLAB_NAME) {
            matlab_variable *variable = matlab_define(m, target.text, target.line);
            if (variable == NULL || !matlab_scalar(m, value, &variable->value)) {
                return false;
            }
        }
    }
    matlab_advance(&m->token);
    return (!matlab_accept(&m->token, '(') || matlab_expect(m, ')')) && finish_statement(m);
}

static bool statement(matlab *m)
{
    m->stack_size = 0;
    m->in_brackets = false;
    m->end = -1;
    if (m->token.kind == '[') {
        return index_assignment(m);
    }
    if (m->token.kind != MATLAB_NAME) {
        return refuse_statement(m);
    }
    if (matlab_is_name(&m->token, "define_constants")) {
        matlab_advance(&m->token);
        return finish_statement(m) && matlab_define_constants(m);
    }
    matlab_lexer next = m->token;
    matlab_advance(&next);
    if (next.kind != '=' && matlab_find(m, m->token.text) == NULL) {
        size_t n_equals = 0;
        if (feeder_is_word(m->token.text, KEYWORDS)) {
            return refuse_statement(m);
        }
        if (feeder_is_word(m->token.text, ONLY_PRINTS)) {
            return skip_statement(m, &n_equals) &&
                   (n_equals == 0 || MATLAB_FAIL(m, "this assignment is not understood"));
        }
    }
    return assignment(m);
}

static bool name_fields(matlab *m, feeder_span result)
{
    m->result = result;
    for (size_t i = 0; i < MATLAB_N_FIELDS; i++) {
        const size_t length = result.length + 1 + strlen(FIELD_NAMES[i]);
        char *name = matlab_allocate(m, length + 1, 1);
        if (name == NULL) {
            return false;
        }
        snprintf(name, length + 1, "%.*s.%s", (int)result.length, result.start, FIELD_NAMES[i]);
        m->fields[i] = (feeder_span){name, length};
    }
    return true;
}

/* "function mpc = name", or format 1's "function [baseMVA, bus, gen, branch, ...] = name". */
static bool function_line(matlab *m)
{
    feeder_span results[MATLAB_BRANCH + 1];
    size_t count = 0;
    const bool listed = matlab_accept(&m->token, '[');
    for (; m->token.kind == MATLAB_NAME; count++) {
        if (count < FEEDER_COUNT(results)) {
            results[count] = m->token.text;
        }
        matlab_advance(&m->token);
        matlab_accept(&m->token, ',');
    }
    if ((listed && !matlab_accept(&m->token, ']')) || !matlab_accept(&m->token, '=') ||
        (count != 1 && count < FEEDER_COUNT(results))) {
        return MATLAB_FAIL(m,
                           "the function returns neither a struct nor [baseMVA, bus, gen, branch]");
    }
    while (m->token.kind != '\n' && m->token.kind != ';' && m->token.kind != MATLAB_END_OF_FILE &&
           m->token.kind != MATLAB_BROKEN) {
        matlab_advance(&m->token);
        if (m->token.kind == '=') {
            return matlab_unexpected(m);
        }
    }
    if (count == 1) {
        return name_fields(m, results[0]);
    }
    memcpy(m->fields, results, sizeof results);
    return true;
}

static void skip_separators(matlab *m)
{
    while (m->token.kind != MATLAB_END_OF_FILE && at_end_of_statement(m)) {
        matlab_advance(&m->token);
    }
}

static bool has_ended(const matlab *m)
{
    return m->token.kind == MATLAB_END_OF_FILE || matlab_is_name(&m->token, "return");
}

bool matlab_run(matlab *m)
{
    skip_separators(m);
    bool ok = true;
    if (matlab_is_name(&m->token, "function")) {
        matlab_advance(&m->token);
        ok = function_line(m);
    } else {
        ok = name_fields(m, (feeder_span){"mpc", 3});
    }
    for (skip_separators(m); ok && !has_ended(m); skip_separators(m)) {
        if (matlab_is_name(&m->token, "end") || matlab_is_name(&m->token, "endfunction")) {
            matlab_advance(&m->token);
            skip_separators(m);
            return has_ended(m) || MATLAB_FAIL(m, "a statement follows the end of the function");
        }
        ok = statement(m);
    }
    return ok;
}
