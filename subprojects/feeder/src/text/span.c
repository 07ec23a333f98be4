#include "text/span.h"

feeder_span feeder_cut(feeder_span span, size_t most)
{
    if (span.length > most) {
        span.length = most;
        while (span.length > 0 && (span.start[span.length] & 0xC0) == 0x80) {
            span.length--;
        }
    }
    return span;
}

size_t feeder_count_digits(feeder_span span)
{
    size_t count = 0;
    for (size_t i = 0; i < span.length; i++) {
        count += feeder_is_digit(span.start[i]);
    }
    return count;
}

bool feeder_is_word(feeder_span span, const char *words)
{
    while (*words != '\0') {
        const size_t length = strcspn(words, " ");
        size_t same = 0;
        while (length == span.length && same < length &&
               feeder_lower(span.start[same]) == words[same]) {
            same++;
        }
        if (same == length) {
            return true;
        }
        words += length + (words[length] == ' ');
    }
    return false;
}
