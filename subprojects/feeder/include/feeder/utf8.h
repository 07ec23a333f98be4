/* Column names and messages are UTF-8. This reads them a character at a time. */
#ifndef FEEDER_UTF8_H
#define FEEDER_UTF8_H

#include <stddef.h>
#include <stdint.h>

/*
 * The length of the character that the `size` bytes start with, or 0 if it is not UTF-8. `size` is
 * at least 1. Writes the character to `code`.
 */
size_t feeder_utf8_next(const char *bytes, size_t size, uint32_t *code);

#endif
