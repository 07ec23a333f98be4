#include "text.h"

#include <stdarg.h>
#include <string.h>

static const char REPLACEMENT[] = "\xEF\xBF\xBD";

void set_error(feeder_error *error, const char *format, ...)
{
    feeder_error written; /* An argument may be the old message. */
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(written.message, sizeof written.message, format, arguments);
    va_end(arguments);
    *error = written;
}

void notify(const char *format, ...)
{
    char lines[8192];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(lines, sizeof lines, format, arguments);
    va_end(arguments);

    char *rest = NULL;
    for (char *line = strtok_r(lines, "\n", &rest); line; line = strtok_r(NULL, "\n", &rest)) {
        fputs("sofo-sim: ", stderr);
        text_print(stderr, line);
        fputc('\n', stderr);
    }
}

/* The length of the UTF-8 sequence at `bytes`, or 0 if there is none. */
static size_t sequence_length(const unsigned char *bytes)
{
    static const unsigned long smallest[] = {0, 0, 0x80, 0x800, 0x10000};
    if (bytes[0] < 0x80) {
        return 1;
    }
    if (bytes[0] < 0xC0 || bytes[0] > 0xF4) {
        return 0;
    }
    const size_t length = bytes[0] < 0xE0 ? 2 : bytes[0] < 0xF0 ? 3 : 4;
    unsigned long code = bytes[0] & (0x7FU >> length);
    for (size_t i = 1; i < length; i++) {
        if ((bytes[i] & 0xC0) != 0x80) {
            return 0;
        }
        code = code << 6 | (bytes[i] & 0x3FU);
    }
    const bool is_surrogate = code >= 0xD800 && code <= 0xDFFF;
    const bool banned_in_xml = code == 0xFFFE || code == 0xFFFF;
    return code < smallest[length] || code > 0x10FFFF || is_surrogate || banned_in_xml ? 0 : length;
}

const char *text_next(const char *text, char character[TEXT_CHARACTER_SIZE])
{
    const size_t length = sequence_length((const unsigned char *)text);
    if (length == 0) {
        memcpy(character, REPLACEMENT, sizeof REPLACEMENT);
        return text + 1;
    }
    memcpy(character, text, length);
    character[length] = '\0';
    return text + length;
}

const char *text_next_printable(const char *text, char character[TEXT_CHARACTER_SIZE])
{
    const char *rest = text_next(text, character);
    const unsigned char *bytes = (const unsigned char *)character;
    if (bytes[0] < 0x20 || bytes[0] == 0x7F || (bytes[0] == 0xC2 && bytes[1] < 0xA0)) {
        memcpy(character, REPLACEMENT, sizeof REPLACEMENT);
    }
    return rest;
}

void text_print(FILE *stream, const char *text)
{
    while (*text) {
        char character[TEXT_CHARACTER_SIZE];
        text = text_next_printable(text, character);
        fputs(character, stream);
    }
}
