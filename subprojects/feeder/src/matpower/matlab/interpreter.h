/*
 * An interpreter for the MATLAB in published case files. Its only values are real matrices.
 * Anything else (a string, a cell array, an unknown function) makes the variable that it is
 * assigned to unknown, which is an error only if the case comes to depend on that variable.
 */
#ifndef FEEDER_MATPOWER_MATLAB_INTERPRETER_H
#define FEEDER_MATPOWER_MATLAB_INTERPRETER_H

#include "feeder/limits.h"
#include "matpower/matlab/lexer.h"

/* Its memory belongs to the interpreter. */
typedef struct matlab_matrix {
    size_t rows, columns;
    double *cells; /* row-major */
    size_t *lines; /* where each row was written, or NULL */
} matlab_matrix;

typedef struct matlab_variable {
    feeder_span name;
    matlab_matrix value;
    size_t line;         /* of its last whole assignment, or of what made it unknown */
    const char *unknown; /* why it has no value, or NULL */
} matlab_variable;

/* What the file's function returns: the fields that a power flow depends on. */
typedef enum matlab_field {
    MATLAB_BASE_MVA,
    MATLAB_BUS,
    MATLAB_GEN,
    MATLAB_BRANCH,
    MATLAB_N_FIELDS
} matlab_field;

typedef struct matlab {
    matlab_lexer token;
    feeder_span result;                  /* the struct, usually mpc; empty in format 1 */
    feeder_span fields[MATLAB_N_FIELDS]; /* the names of their variables */
    matlab_variable variables[FEEDER_MAX_VARIABLES];
    size_t n_variables;

    struct matlab_block *blocks;
    size_t allowance;     /* bytes left; none are reused, so this bounds time as well */
    matlab_matrix *stack; /* the parts of the brackets that are open */
    size_t stack_size, stack_capacity;

    int depth;
    bool in_brackets; /* where a space separates elements */
    double end;       /* the value of `end`; negative outside a subscript */

    feeder_error cause; /* of the last failure, without file and line */
    feeder_report to_cause;
    size_t cause_line;
    bool fatal; /* the failure stands even in a variable that is never used */
} matlab;

#define MATLAB_FAIL(m, ...)                                                                        \
    ((m)->cause_line = (m)->token.line, FEEDER_FAIL(&(m)->to_cause, 0, __VA_ARGS__))
#define MATLAB_FATAL(m, ...) ((m)->fatal = true, MATLAB_FAIL(m, __VA_ARGS__))

/* state.c. The text must outlive the interpreter. */
matlab *matlab_create(const feeder_text *text);
void matlab_destroy(matlab *m);
void *matlab_allocate(matlab *m, size_t count, size_t size);
bool matlab_charge(matlab *m, size_t count, size_t size);
bool matlab_push(matlab *m, matlab_matrix part);
matlab_variable *matlab_find(matlab *m, feeder_span name);
/* Finds or adds the variable, forgets its fields, and makes it known, with an empty value. */
matlab_variable *matlab_define(matlab *m, feeder_span name, size_t line);
bool matlab_unexpected(matlab *m);
bool matlab_expect(matlab *m, int kind);

/* matrix.c */
typedef struct matlab_selection {
    size_t rows, columns; /* the shape of what is selected */
    size_t *offsets;      /* into the cells, row-major */
} matlab_selection;

bool matlab_new(matlab *m, size_t rows, size_t columns, matlab_matrix *out);
bool matlab_scalar(matlab *m, double value, matlab_matrix *out);
bool matlab_copy(matlab *m, matlab_matrix *value);
bool matlab_transpose(matlab *m, matlab_matrix *value);
bool matlab_map(matlab *m, double (*function)(double), matlab_matrix *value);
bool matlab_combine(matlab *m, int operation, matlab_matrix *left, matlab_matrix right);
bool matlab_range(matlab *m, double first, double step, double last, matlab_matrix *out);
/* These replace the stack from `base` up with one matrix. */
bool matlab_join_row(matlab *m, size_t base, size_t line);
bool matlab_join_rows(matlab *m, size_t base);

/* expression.c */
bool matlab_expression(matlab *m, matlab_matrix *out);
bool matlab_lookup(matlab *m, feeder_span name, matlab_matrix *out);

/* subscript.c. Parses "(rows, columns)" or "(elements)". */
bool matlab_subscripts(matlab *m, matlab_matrix of, matlab_selection *out);

/* builtins.c. The list of an idx_ function is "NAME=value NAME=value ...". */
typedef double (*matlab_function)(double);
matlab_function matlab_find_function(const matlab_lexer *name);
bool matlab_find_constant(const matlab_lexer *name, double *value);
const char *matlab_find_index_list(const matlab_lexer *name);
bool matlab_next_index(const char **list, feeder_span *name, double *value);
bool matlab_define_constants(matlab *m);

/* statement.c. Runs the whole file. */
bool matlab_run(matlab *m);

static inline size_t matlab_count(matlab_matrix value)
{
    return value.rows * value.columns;
}

#endif
