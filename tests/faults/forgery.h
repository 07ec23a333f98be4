/* Reads and edits a checkpoint's bytes by doc/operation.md, without the library's help. */
#ifndef SOFO_TESTS_FORGERY_H
#define SOFO_TESTS_FORGERY_H

#include <stddef.h>
#include <stdint.h>

enum {
    AT_FORMAT = 8,
    AT_SECTION_COUNT = 12,
    AT_INPUTS = 16,
    AT_OUTPUTS = 24,
    AT_STEP = 32,
    AT_SECTIONS = 40,
    NAME_BYTES = 24,
    SECTION_HEADER_BYTES = NAME_BYTES + 8,
    CHECKSUM_BYTES = 4,
};

uint64_t read_integer(const uint8_t *at, size_t width);
void write_integer(uint8_t *at, size_t width, uint64_t value);
double read_double(const uint8_t *at);
void write_double(uint8_t *at, double value);

/* CRC-32/ISO-HDLC, bit by bit from its definition. */
uint32_t reference_crc(const uint8_t *bytes, size_t size);

/* Makes the last four of at least four bytes the checksum of the others. */
void seal(uint8_t *bytes, size_t size);

/* The values of a section of an intact checkpoint, or NULL if it has none of that name. */
uint8_t *find_section(uint8_t *bytes, const char *name);

#endif
