/* What the readers take. Past a limit they refuse at once; below it their cost is linear. */
#ifndef FEEDER_LIMITS_H
#define FEEDER_LIMITS_H

#include <stddef.h>

#define FEEDER_MAX_PROFILE_BYTES ((size_t)1 << 30)
#define FEEDER_MAX_CASE_BYTES ((size_t)1 << 27)
#define FEEDER_MAX_LINE_BYTES ((size_t)1 << 20)
#define FEEDER_MAX_COLUMNS ((size_t)50000)
#define FEEDER_MAX_BUSES ((size_t)500000)
#define FEEDER_MAX_BRANCHES ((size_t)1000000)
#define FEEDER_MAX_EXPRESSION_DEPTH 64
#define FEEDER_MAX_VARIABLES 1000

/* Room for the name of a day. */
#define FEEDER_DATE_SIZE 40

#endif
