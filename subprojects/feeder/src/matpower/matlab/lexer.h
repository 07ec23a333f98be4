/* Tokens of the MATLAB that case files are written in. */
#ifndef FEEDER_MATPOWER_MATLAB_LEXER_H
#define FEEDER_MATPOWER_MATLAB_LEXER_H

#include "text/decode.h"

/* A token of one character, '\n' included, is that character. */
enum {
    MATLAB_END_OF_FILE = 0,
    MATLAB_NUMBER = 256,
    MATLAB_NAME, /* with its fields: mpc.bus */
    MATLAB_STRING,
    MATLAB_DOT_TIMES,
    MATLAB_DOT_DIVIDE,
    MATLAB_DOT_POWER,
    MATLAB_OTHER, /* valid, but never evaluated */
    MATLAB_BROKEN /* `problem` says how; the lexer goes no further */
};

/* The current token, and where the next starts. A copy is a bookmark. */
typedef struct matlab_lexer {
    int kind;
    feeder_span text;
    double number;
    const char *problem;
    bool space_before;
    size_t line;
    const char *file_start, *file_end;
} matlab_lexer;

matlab_lexer matlab_lexer_start(const feeder_text *text);
void matlab_advance(matlab_lexer *lexer);

/* Advances if the current token is of this kind. */
bool matlab_accept(matlab_lexer *lexer, int kind);

bool matlab_is_name(const matlab_lexer *lexer, const char *name);

#endif
