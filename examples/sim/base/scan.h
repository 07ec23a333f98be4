/* Pieces of a flag's value. Each function moves `*text` past what it took, if it succeeds. */
#ifndef SIM_SCAN_H
#define SIM_SCAN_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

bool scan_literal(const char **text, const char *literal);

/* `count` finite numbers, with commas between them. */
bool scan_numbers(const char **text, size_t count, double *numbers);

/* Decimal digits. */
bool scan_whole(const char **text, uint64_t *number);

#endif
