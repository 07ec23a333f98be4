/* Messages, and text from outside made safe to show. */
#ifndef SIM_TEXT_H
#define SIM_TEXT_H

#include <stdbool.h>
#include <stdio.h>

#include "feeder/error.h"

#define SIM_PRINTF(string, first) __attribute__((format(printf, string, first)))

/* Write a message into `error`, and be false. A macro, so that analyzers see the value. */
#define FAIL(error, ...) (set_error(error, __VA_ARGS__), false)
#define OUT_OF_MEMORY(error) FAIL(error, "out of memory")
void set_error(feeder_error *error, const char *format, ...) SIM_PRINTF(2, 3);

/* Tell the user on stderr. The text may have several lines; empty text prints nothing. */
void notify(const char *format, ...) SIM_PRINTF(1, 2);

#define TEXT_CHARACTER_SIZE 5

/*
 * Copy the next character of `text`, which is not at its end, and return what follows it. A byte
 * that is not UTF-8 becomes U+FFFD.
 */
const char *text_next(const char *text, char character[TEXT_CHARACTER_SIZE]);

/* As text_next, with U+FFFD for control characters too. */
const char *text_next_printable(const char *text, char character[TEXT_CHARACTER_SIZE]);

/* Write one line's worth of text that cannot steer a terminal. */
void text_print(FILE *stream, const char *text);

#endif
