/* Pieces of a text, and the words in them. */
#ifndef FEEDER_TEXT_SPAN_H
#define FEEDER_TEXT_SPAN_H

#include <stdbool.h>
#include <stddef.h>
#include <string.h>

/* Not terminated. */
typedef struct feeder_span {
    const char *start;
    size_t length;
} feeder_span;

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

static inline feeder_span feeder_span_of(const char *text)
{
    return (feeder_span){text, strlen(text)};
}

static inline bool feeder_same_span(feeder_span a, feeder_span b)
{
    return a.length == b.length && (a.length == 0 || memcmp(a.start, b.start, a.length) == 0);
}

/* At most `most` bytes, in whole characters. */
feeder_span feeder_cut(feeder_span span, size_t most);

size_t feeder_count_digits(feeder_span span);

/* Whether `span` is one of the lower-case, space-separated `words`, in either case. */
bool feeder_is_word(feeder_span span, const char *words);

#endif
