/* A small host with all six callbacks. Each checks what it is given, and can be made to misbehave.
 */
#ifndef SOFO_TESTS_RIG_H
#define SOFO_TESTS_RIG_H

#include "plant.h"

enum { RIG_INPUTS = 4, RIG_OUTPUTS = 3 };

/* Learning needs a dense C, and a compliance callback takes the denoised gradient's place. */
enum { RIG_STAGES = WITH_EVERYTHING & ~(WITH_LEARNING | WITH_DENOISING | WITH_LOST_READINGS) };

typedef enum callback_kind {
    MEASUREMENT,
    INPUT_GRADIENT,
    OUTPUT_GRADIENT,
    SENSITIVITY,
    COMPLIANCE,
    PROJECTION,
    N_CALLBACK_KINDS
} callback_kind;

typedef struct rig {
    plant model;
    sofo_controller *controller;
    allocation_count blocks;

    /*
     * Runs last in each call of the `hooked` callback, and gives its result. `out` holds the right
     * answer: for the measurement, x and then y.
     */
    int32_t (*hook)(struct rig *host, size_t n, double *out);
    callback_kind hooked;
    void *context;
} rig;

/* Opens a rig in place, with built-in parts and the measurement callback. */
void rig_open(rig *host, unsigned features);

/* As rig_open(), with a callback for every part. */
void rig_open_with_callbacks(rig *host, unsigned features);

/* Takes `steps` steps, which must all commit. */
void rig_run(rig *host, size_t steps);

/* Destroys the controller, which must give back every block. */
void rig_close(rig *host);

#endif
