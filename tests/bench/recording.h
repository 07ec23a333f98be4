/* Readings recorded from the closed loop and replayed, so that a step is timed without its plant.
 */
#ifndef BENCH_RECORDING_H
#define BENCH_RECORDING_H

#include "fleet.h"

typedef struct recording {
    fleet *plant;
    sofo_controller *controller;
    size_t n, m, frames, checkpoint_size;
    double *start, *xs, *ys, *end; /* setpoints and readings */
    void *checkpoint;
} recording;

/* Records the loop after `settling` steps, and takes over the plant and the controller. */
recording record(fleet *plant, sofo_controller *controller, size_t settling, size_t frames);
void discard(recording *lap);

/* Puts the controller back to the start of the recording. */
void rewind_recording(const recording *lap);
void step_frame(const recording *lap, size_t frame);

/* Seconds a step, in the fastest lap. With `update`, each step first sets the available power. */
double replay(const recording *lap, bool update);

/* The same for two, lap by lap, so that the machine's changes of pace leave their ratio alone. */
void replay_in_turn(const recording laps[2], double seconds[2]);

/* The peers get the same problem and the same readings. */
void print_problem(const char *name, const recording *lap);

#endif
