#include "text/span.h"

#include <string.h>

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
