#include "base/text.h"

#include <stdarg.h>
#include <string.h>

#include "feeder/utf8.h"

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

const char *text_next(const char *text, char character[TEXT_CHARACTER_SIZE])
{
    uint32_t code = 0;
    const size_t length = feeder_utf8_next(text, strnlen(text, TEXT_CHARACTER_SIZE - 1), &code);
    const bool banned_in_xml = code == 0xFFFE || code == 0xFFFF;
    if (length == 0 || banned_in_xml) {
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
