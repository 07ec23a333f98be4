/* Errors and notices: always valid UTF-8 with no control characters, whatever a file held. */
#ifndef FEEDER_TEXT_REPORT_H
#define FEEDER_TEXT_REPORT_H

#include <stdbool.h>
#include <stddef.h>

#include "feeder/error.h"

#ifdef __GNUC__
#define FEEDER_PRINTF(at) __attribute__((format(printf, (at), (at) + 1)))
#else
#define FEEDER_PRINTF(at)
#endif

#define FEEDER_COUNT(array) (sizeof(array) / sizeof((array)[0]))

/* Where messages go. Any member may be NULL. */
typedef struct feeder_report {
    const char *name; /* of the file */
    feeder_error *error;
    char *notice;
    size_t notice_size;
} feeder_report;

/* Line 0 is no line. */
void feeder_set_error(const feeder_report *report, size_t line, const char *format, ...)
    FEEDER_PRINTF(3);
void feeder_note(const feeder_report *report, const char *format, ...) FEEDER_PRINTF(2);

static inline bool feeder_false(void)
{
    return false;
}

/* For `return FEEDER_FAIL(...)`. A macro, so that static analysis sees that it is false. */
#define FEEDER_FAIL(...) (feeder_set_error(__VA_ARGS__), feeder_false())

static inline bool feeder_no_memory(const feeder_report *report)
{
    return FEEDER_FAIL(report, 0, "out of memory");
}

/* The precision for "%.*s" that quotes a file's text without filling the message. */
static inline int feeder_excerpt(size_t length)
{
    return length < 60 ? (int)length : 60;
}

#endif
