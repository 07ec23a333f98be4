/* What every layer is given: the sizes, the step count, memory, and a place for an error. */
#ifndef SOFO_LIB_CONTEXT_H
#define SOFO_LIB_CONTEXT_H

#include <sofo/sofo.h>

#include <stdbool.h>

typedef enum sofo_phase { SOFO_IDLE, SOFO_MEASURING, SOFO_STEPPING } sofo_phase;

typedef struct sofo_allocator {
    sofo_allocate_fn allocate;
    sofo_release_fn release;
    void *user;
} sofo_allocator;

typedef struct sofo_context {
    size_t n_inputs;
    size_t n_outputs;
    uint64_t step;
    sofo_phase phase;
    uint32_t backends;
    sofo_allocator allocator;
    char error[200];
} sofo_context;

/*
 * Each layer's struct is the first member of the next one's, up to the controller. So a public
 * function finds its layer in the opaque handle, and includes nothing from above.
 */
static inline sofo_context *sofo_context_of(const sofo_controller *controller)
{
    return (sofo_context *)controller;
}

#endif
