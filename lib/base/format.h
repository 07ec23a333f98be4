/* Text for messages. Small C libraries' printf lacks %zu, %llu and %g, and is large. */
#ifndef SOFO_LIB_FORMAT_H
#define SOFO_LIB_FORMAT_H

#include <stdarg.h>
#include <stddef.h>

/* Has the compiler check a format, and the arguments from `first` on, or none for 0. */
#if defined(__MINGW32__) && !defined(__clang__)
#define SOFO_PRINTF(position, first) __attribute__((format(gnu_printf, position, first), cold))
#elif defined(__GNUC__)
#define SOFO_PRINTF(position, first) __attribute__((format(printf, position, first), cold))
#else
#define SOFO_PRINTF(position, first)
#endif

/*
 * Writes what glibc's snprintf() does in the C locale, for %s, %g, %%, %zu, and %d and %u with up
 * to two l's. There are no flags, widths or precisions: from any other conversion on, the format is
 * copied as it is, and no more arguments are read.
 */
SOFO_PRINTF(3, 4) void sofo_format(char *buffer, size_t size, const char *format, ...);
SOFO_PRINTF(3, 0)
void sofo_format_list(char *buffer, size_t size, const char *format, va_list arguments);

#endif
