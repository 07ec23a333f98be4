/* The one place where bytes become text: both readers see UTF-8 with '\n' line ends. */
#ifndef FEEDER_TEXT_DECODE_H
#define FEEDER_TEXT_DECODE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "text/report.h"
#include "text/span.h"

typedef struct feeder_text {
    char *start; /* ends in its only NUL; the caller frees it */
    size_t length;
    bool used_code_page; /* some bytes were not UTF-8 and were taken as Windows-1252 */
} feeder_text;

/* Both refuse more than `limit` bytes. The file is the one that `report` names. */
bool feeder_text_read(size_t limit, feeder_text *text, const feeder_report *report);
bool feeder_text_decode(const void *bytes, size_t size, size_t limit, feeder_text *text,
                        const feeder_report *report);

#endif
