/* One call of every public function that takes a controller and returns a status. */
#ifndef SOFO_TESTS_CALLS_H
#define SOFO_TESTS_CALLS_H

#include "rig.h"

/* Where the headers allow a call. */
typedef enum call_access { FROM_ANY_CALLBACK, FROM_THE_MEASUREMENT, BETWEEN_STEPS } call_access;

typedef struct public_call {
    const char *name;
    call_access access;
    sofo_status (*make)(sofo_controller *controller); /* with arguments that fit a rig */
} public_call;

extern const public_call public_calls[];
extern const size_t n_public_calls;

#endif
