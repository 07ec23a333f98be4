/* The one place where bytes become text: both readers see UTF-8 with '\n' line ends. */
#ifndef FEEDER_TEXT_H
#define FEEDER_TEXT_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "feeder/utf8.h"
#include "report.h"

/* A piece of a text, not terminated. */
typedef struct feeder_span {
    const char *start;
    size_t length;
} feeder_span;

typedef struct feeder_text {
    char *start; /* ends in its only NUL; the caller frees it */
    size_t length;
    bool used_code_page; /* some bytes were not UTF-8 and were taken as Windows-1252 */
} feeder_text;

/* Both refuse more than `limit` bytes. The file is the one that `report` names. */
bool feeder_text_read(size_t limit, feeder_text *text, const feeder_report *report);
bool feeder_text_decode(const void *bytes, size_t size, size_t limit, feeder_text *text,
                        const feeder_report *report);

/* <ctype.h> follows the locale; these do not. */
static inline bool feeder_is_digit(char c)
{
    return c >= '0' && c <= '9';
}

static inline char feeder_lower(char c)
{
    return (char)(c >= 'A' && c <= 'Z' ? c - 'A' + 'a' : c);
}

static inline bool feeder_is_letter(char c)
{
    return feeder_lower(c) >= 'a' && feeder_lower(c) <= 'z';
}

/* Whether `span` is one of the lower-case, space-separated `words`, in either case. */
bool feeder_is_word(feeder_span span, const char *words);

#endif
