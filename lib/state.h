/* Everything that steps change, listed once for checkpoints and for the reset. */
#ifndef SOFO_LIB_STATE_H
#define SOFO_LIB_STATE_H

#include "handle.h"

/* An array of numbers, or else of flags. The name is part of the checkpoint format. */
typedef struct sofo_section {
    const char *name;
    double *values;
    uint8_t *flags;
    size_t count;
    double lower; /* A checkpoint with a value outside [lower, upper] is damaged. */
    double upper;
    double initial; /* NaN where sofo_reset() restarts the stage in another way */
} sofo_section;

typedef struct sofo_state {
    sofo_section sections[32]; /* With every stage on there are 28. */
    size_t n_sections;
} sofo_state;

static inline void sofo_state_add(sofo_state *state, const char *name, double *values, size_t count,
                                  double lower, double upper, double initial)
{
    state->sections[state->n_sections++] =
        (sofo_section){name, values, NULL, count, lower, upper, initial};
}

void sofo_state_list(const sofo_controller *controller, sofo_state *state);

/* Sets every section that has an initial value to it. */
void sofo_state_clear(const sofo_state *state);

/* Brings what is derived from the state up to date, after the state was overwritten. */
void sofo_state_changed(sofo_controller *controller);

#endif
