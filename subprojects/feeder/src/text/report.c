#include "text/report.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include "feeder/utf8.h"

enum { LONGEST_NAME = 300 };

/* Keeps a file from sending escape codes to a terminal, and mends a character cut in two. */
static void make_printable(char *message)
{
    const size_t size = strlen(message);
    for (size_t at = 0; at < size;) {
        uint32_t code = 0;
        const size_t length = feeder_utf8_next(message + at, size - at, &code);
        if (length == 0 || code < 0x20 || (code >= 0x7F && code < 0xA0)) {
            message[at] = code == '\t' || code == '\n' ? ' ' : '?';
            at++;
        } else {
            at += length;
        }
    }
}

static void compose(feeder_error *out, const char *name, size_t line, const char *format,
                    va_list arguments)
{
    int used = 0;
    if (name != NULL) {
        const size_t length = strlen(name);
        const char *cut = length > LONGEST_NAME ? "..." : "";
        name += length > LONGEST_NAME ? length - LONGEST_NAME : 0;
        used = line > 0 ? snprintf(out->message, sizeof out->message, "%s%s:%zu: ", cut, name, line)
                        : snprintf(out->message, sizeof out->message, "%s%s: ", cut, name);
    }
    vsnprintf(out->message + used, sizeof out->message - (size_t)used, format, arguments);
    make_printable(out->message);
}

void feeder_set_error(const feeder_report *report, size_t line, const char *format, ...)
{
    if (report->error == NULL) {
        return;
    }
    va_list arguments;
    va_start(arguments, format);
    compose(report->error, report->name, line, format, arguments);
    va_end(arguments);
}

void feeder_note(const feeder_report *report, const char *format, ...)
{
    if (report->notice == NULL) {
        return;
    }
    feeder_error line;
    va_list arguments;
    va_start(arguments, format);
    compose(&line, report->name, 0, format, arguments);
    va_end(arguments);

    const size_t used = strlen(report->notice);
    if (used + strlen(line.message) + 2 <= report->notice_size) {
        snprintf(report->notice + used, report->notice_size - used, "%s\n", line.message);
    }
}
