#include "matpower/matlab/lexer.h"

#include <string.h>

#include "feeder/utf8.h"
#include "text/decimal.h"

static bool is_name_part(char c)
{
    return feeder_is_letter(c) || feeder_is_digit(c) || c == '_';
}

static const char *end_of_line(const char *at)
{
    return at + strcspn(at, "\n");
}

/* Whether the line holds only "%{" or "%}". */
static bool is_block_mark(const char *line, char brace)
{
    line += strspn(line, " \t");
    return line[0] == '%' && line[1] == brace &&
           line + 2 + strspn(line + 2, " \t") == end_of_line(line);
}

/* Returns the end of the comment's last line, or NULL if a block comment never ends. */
static const char *skip_comment(matlab_lexer *lexer, const char *at)
{
    const char *line = at;
    while (line > lexer->file_start && line[-1] != '\n') {
        line--;
    }
    size_t depth = is_block_mark(line, '{');
    size_t n_lines = 0;
    for (at = end_of_line(at); depth > 0; at = end_of_line(at), n_lines++) {
        if (*at++ == '\0') {
            return NULL;
        }
        depth += is_block_mark(at, '{');
        depth -= is_block_mark(at, '}');
    }
    lexer->line += n_lines;
    return at;
}

static const char *skip_space(matlab_lexer *lexer, const char *at)
{
    while (at != NULL) {
        if (*at == ' ' || *at == '\t' || *at == '\f') {
            at++;
        } else if (at[0] == '\xC2' && at[1] == '\xA0') { /* no-break space, from a web page */
            at += 2;
        } else if (*at == '%' || *at == '#') {
            at = skip_comment(lexer, at);
        } else if (at[0] == '.' && at[1] == '.' && at[2] == '.') {
            at = end_of_line(at);
            at += *at == '\n';
            lexer->line++;
        } else {
            break;
        }
    }
    return at;
}

static const char *scan_number(matlab_lexer *lexer, const char *at)
{
    feeder_digits digits = {0};
    at = feeder_digits_take(&digits, at, lexer->file_end, false);
    /* In 1./x and 1... the point is not the number's. */
    if (at[0] == '.' && (at[1] == '\0' || strchr("*/^.", at[1]) == NULL)) {
        at = feeder_digits_take(&digits, at + 1, lexer->file_end, true);
    }
    at = feeder_digits_take_exponent(&digits, at, lexer->file_end);
    lexer->kind = MATLAB_NUMBER;
    lexer->number = feeder_digits_value(&digits);
    return at;
}

static const char *scan_name(matlab_lexer *lexer, const char *at)
{
    while (is_name_part(*at) || (at[0] == '.' && feeder_is_letter(at[1]))) {
        at++;
    }
    lexer->kind = MATLAB_NAME;
    return at;
}

static const char *scan_string(matlab_lexer *lexer, const char *at)
{
    const char quote = *at++;
    for (; *at != '\n' && *at != '\0'; at++) {
        if (*at == quote && *++at != quote) {
            lexer->kind = MATLAB_STRING;
            return at;
        }
    }
    lexer->kind = MATLAB_BROKEN;
    lexer->problem = "a string has no closing quote";
    return at;
}

static const char *scan_symbol(matlab_lexer *lexer, const char *at)
{
    static const struct {
        char text[3];
        int kind;
    } pairs[] = {{".*", MATLAB_DOT_TIMES}, {"./", MATLAB_DOT_DIVIDE},
                 {".^", MATLAB_DOT_POWER}, {".'", '\''},
                 {"==", MATLAB_OTHER},     {"~=", MATLAB_OTHER},
                 {"!=", MATLAB_OTHER},     {"<=", MATLAB_OTHER},
                 {">=", MATLAB_OTHER}};
    for (size_t i = 0; i < FEEDER_COUNT(pairs); i++) {
        if (at[0] == pairs[i].text[0] && at[1] == pairs[i].text[1]) {
            lexer->kind = pairs[i].kind;
            return at + 2;
        }
    }
    uint32_t code = 0;
    const size_t length = feeder_utf8_next(at, (size_t)(lexer->file_end - at), &code);
    lexer->kind = code < 0x80 ? (int)code : MATLAB_OTHER;
    return at + length;
}

/* After one of these, a quote with no space before it transposes. */
static bool ends_value(int kind)
{
    return kind == MATLAB_NUMBER || kind == MATLAB_NAME || kind == ')' || kind == ']' ||
           kind == '}' || kind == '\'';
}

void matlab_advance(matlab_lexer *lexer)
{
    if (lexer->kind == MATLAB_BROKEN) {
        return;
    }
    lexer->line += lexer->kind == '\n';
    const char *previous_end = lexer->text.start + lexer->text.length;
    const char *at = skip_space(lexer, previous_end);
    if (at == NULL) {
        lexer->kind = MATLAB_BROKEN;
        lexer->problem = "a block comment has no closing %}";
        return;
    }
    lexer->space_before = at != previous_end;
    const char *end = at;
    if (*at == '\0') {
        lexer->kind = MATLAB_END_OF_FILE;
    } else if (feeder_is_digit(*at) || (*at == '.' && feeder_is_digit(at[1]))) {
        end = scan_number(lexer, at);
    } else if (feeder_is_letter(*at)) {
        end = scan_name(lexer, at);
    } else if (*at == '"' || (*at == '\'' && (lexer->space_before || !ends_value(lexer->kind)))) {
        end = scan_string(lexer, at);
    } else {
        end = scan_symbol(lexer, at);
    }
    lexer->text = (feeder_span){at, (size_t)(end - at)};
}

matlab_lexer matlab_lexer_start(const feeder_text *text)
{
    matlab_lexer lexer = {.kind = ';',
                          .text = {text->start, 0},
                          .line = 1,
                          .file_start = text->start,
                          .file_end = text->start + text->length};
    matlab_advance(&lexer);
    return lexer;
}

bool matlab_accept(matlab_lexer *lexer, int kind)
{
    if (lexer->kind != kind) {
        return false;
    }
    matlab_advance(lexer);
    return true;
}

bool matlab_is_name(const matlab_lexer *lexer, const char *name)
{
    return lexer->kind == MATLAB_NAME && lexer->text.length == strlen(name) &&
           memcmp(lexer->text.start, name, lexer->text.length) == 0;
}
