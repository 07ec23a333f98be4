/* The interpreter's memory and variables. */
#include <stdlib.h>
#include <string.h>

#include "matpower/matlab/interpreter.h"

enum { BLOCK_WORDS = 8192 };

/* Reading a case takes about 20 bytes for each of its own. */
static const double ALLOWANCE_PER_BYTE = 128;
static const double LEAST_ALLOWANCE = 16e6;
static const double MOST_ALLOWANCE = 2e9;

typedef struct matlab_block {
    struct matlab_block *next;
    size_t used, capacity;
    double words[];
} matlab_block;

matlab *matlab_create(const feeder_text *text)
{
    matlab *m = calloc(1, sizeof *m);
    if (m != NULL) {
        const double allowance = LEAST_ALLOWANCE + ALLOWANCE_PER_BYTE * (double)text->length;
        m->allowance = (size_t)(allowance < MOST_ALLOWANCE ? allowance : MOST_ALLOWANCE);
        m->token = matlab_lexer_start(text);
        m->to_cause.error = &m->cause;
    }
    return m;
}

void matlab_destroy(matlab *m)
{
    if (m == NULL) {
        return;
    }
    while (m->blocks != NULL) {
        matlab_block *next = m->blocks->next;
        free(m->blocks);
        m->blocks = next;
    }
    free(m->stack);
    free(m);
}

bool matlab_charge(matlab *m, size_t count, size_t size)
{
    if (size > 0 && count > m->allowance / size) {
        return MATLAB_FATAL(m, "the statements compute more values than the limit for a file of "
                               "this size");
    }
    m->allowance -= count * size;
    return true;
}

void *matlab_allocate(matlab *m, size_t count, size_t size)
{
    if (!matlab_charge(m, count, size)) {
        return NULL;
    }
    const size_t words = (count * size + sizeof(double) - 1) / sizeof(double);
    if (m->blocks == NULL || m->blocks->capacity - m->blocks->used < words) {
        const size_t capacity = words > BLOCK_WORDS ? words : BLOCK_WORDS;
        matlab_block *block = malloc(sizeof *block + capacity * sizeof(double));
        if (block == NULL) {
            (void)MATLAB_FATAL(m, "out of memory");
            return NULL;
        }
        *block = (matlab_block){m->blocks, 0, capacity};
        m->blocks = block;
    }
    m->blocks->used += words;
    return m->blocks->words + m->blocks->used - words;
}

bool matlab_push(matlab *m, matlab_matrix part)
{
    if (m->stack_size == m->stack_capacity) {
        const size_t capacity = 2 * m->stack_capacity + 64;
        if (!matlab_charge(m, capacity - m->stack_capacity, sizeof part)) {
            return false;
        }
        matlab_matrix *grown = realloc(m->stack, capacity * sizeof part);
        if (grown == NULL) {
            return MATLAB_FATAL(m, "out of memory");
        }
        m->stack = grown;
        m->stack_capacity = capacity;
    }
    m->stack[m->stack_size++] = part;
    return true;
}

matlab_variable *matlab_find(matlab *m, feeder_span name)
{
    for (size_t i = 0; i < m->n_variables; i++) {
        const feeder_span other = m->variables[i].name;
        if (other.length == name.length && memcmp(other.start, name.start, name.length) == 0) {
            return &m->variables[i];
        }
    }
    return NULL;
}

matlab_variable *matlab_define(matlab *m, feeder_span name, size_t line)
{
    if (!matlab_charge(m, m->n_variables, 1)) { /* for the time that the search takes */
        return NULL;
    }
    for (size_t i = 0; i < m->n_variables; i++) {
        matlab_variable *field = &m->variables[i];
        if (field->name.length > name.length && field->name.start[name.length] == '.' &&
            memcmp(field->name.start, name.start, name.length) == 0) {
            field->unknown = "an assignment to a whole struct is not understood";
            field->line = line;
        }
    }
    matlab_variable *variable = matlab_find(m, name);
    if (variable == NULL) {
        if (m->n_variables == FEEDER_MAX_VARIABLES) {
            (void)MATLAB_FATAL(m, "more variables than the limit of %d", FEEDER_MAX_VARIABLES);
            return NULL;
        }
        variable = &m->variables[m->n_variables++];
    }
    *variable = (matlab_variable){.name = name, .line = line};
    return variable;
}

bool matlab_unexpected(matlab *m)
{
    switch (m->token.kind) {
    case MATLAB_BROKEN:
        return MATLAB_FATAL(m, "%s", m->token.problem);
    case MATLAB_END_OF_FILE:
        return MATLAB_FATAL(m, "the file ends in the middle of a statement");
    case '\n':
        return MATLAB_FAIL(m, "the line ends in the middle of a statement");
    default:
        return MATLAB_FAIL(m, "'%.*s' is not understood here", feeder_excerpt(m->token.text.length),
                           m->token.text.start);
    }
}

bool matlab_expect(matlab *m, int kind)
{
    return matlab_accept(&m->token, kind) || matlab_unexpected(m);
}
