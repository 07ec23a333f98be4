#include "base/scan.h"

#include <ctype.h>
#include <errno.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

bool scan_literal(const char **text, const char *literal)
{
    const size_t length = strlen(literal);
    if (strncmp(*text, literal, length) != 0) {
        return false;
    }
    *text += length;
    return true;
}

bool scan_numbers(const char **text, size_t count, double *numbers)
{
    const char *at = *text;
    for (size_t i = 0; i < count; i++) {
        if (i > 0 && !scan_literal(&at, ",")) {
            return false;
        }
        char *end = NULL;
        numbers[i] = strtod(at, &end);
        if (end == at || !isfinite(numbers[i])) {
            return false;
        }
        at = end;
    }
    *text = at;
    return true;
}

bool scan_whole(const char **text, uint64_t *number)
{
    if (!isdigit((unsigned char)**text)) {
        return false;
    }
    char *end = NULL;
    errno = 0;
    *number = strtoull(*text, &end, 10);
    if (errno != 0) {
        return false;
    }
    *text = end;
    return true;
}
