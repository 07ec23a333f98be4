#include "forgery.h"

#include <string.h>

/* Tracing each bit of the checksum would take most of a fuzzer's time. */
#if defined(__clang__) && __clang_major__ >= 13
#define UNTRACED __attribute__((no_sanitize("coverage")))
#else
#define UNTRACED
#endif

uint64_t read_integer(const uint8_t *at, size_t width)
{
    uint64_t value = 0;
    while (width > 0) {
        value = 256 * value + at[--width];
    }
    return value;
}

void write_integer(uint8_t *at, size_t width, uint64_t value)
{
    for (size_t k = 0; k < width; ++k, value /= 256) {
        at[k] = (uint8_t)(value % 256);
    }
}

double read_double(const uint8_t *at)
{
    const uint64_t bits = read_integer(at, 8);
    double value;
    memcpy(&value, &bits, sizeof value);
    return value;
}

void write_double(uint8_t *at, double value)
{
    uint64_t bits;
    memcpy(&bits, &value, sizeof bits);
    write_integer(at, 8, bits);
}

UNTRACED uint32_t reference_crc(const uint8_t *bytes, size_t size)
{
    uint32_t remainder = UINT32_MAX;
    for (size_t bit = 0; bit < 8 * size; ++bit) {
        const uint32_t carry = (remainder >> 31) ^ ((bytes[bit / 8] >> bit % 8) & 1U);
        remainder = (remainder << 1) ^ (carry * 0x04C11DB7U);
    }
    uint32_t reflected = 0;
    for (int bit = 0; bit < 32; ++bit) {
        reflected = (reflected << 1) | ((remainder >> bit) & 1U);
    }
    return ~reflected;
}

void seal(uint8_t *bytes, size_t size)
{
    const size_t covered = size - CHECKSUM_BYTES;
    write_integer(bytes + covered, CHECKSUM_BYTES, reference_crc(bytes, covered));
}

uint8_t *find_section(uint8_t *bytes, const char *name)
{
    uint8_t *section = bytes + AT_SECTIONS;
    for (uint64_t left = read_integer(bytes + AT_SECTION_COUNT, 4); left > 0; --left) {
        if (strcmp((const char *)section, name) == 0) {
            return section + SECTION_HEADER_BYTES;
        }
        section += SECTION_HEADER_BYTES + read_integer(section + NAME_BYTES, 8);
    }
    return NULL;
}
