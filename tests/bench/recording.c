#include "recording.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

enum { LEAST_LAPS = 5 };
#define SECONDS 1.0

static void close_loop(recording *lap, size_t frame)
{
    fleet_answer(lap->plant, lap->end, lap->xs + frame * lap->n, lap->ys + frame * lap->m);
    step_frame(lap, frame);
    must(lap->controller, sofo_get_setpoint(lap->controller, lap->end));
}

recording record(fleet *plant, sofo_controller *controller, size_t settling, size_t frames)
{
    const size_t n = 2 * plant->n_agents, m = plant->n_nodes;
    recording lap = {
        .plant = plant,
        .controller = controller,
        .n = n,
        .m = m,
        .frames = frames,
        .start = allocate(n, sizeof(double)),
        .xs = allocate(frames * n, sizeof(double)),
        .ys = allocate(frames * m, sizeof(double)),
        .end = allocate(n, sizeof(double)),
    };
    must(controller, sofo_get_setpoint(controller, lap.end));
    for (size_t k = 0; k < settling; ++k) {
        close_loop(&lap, 0);
    }
    must(controller, sofo_checkpoint_size(controller, &lap.checkpoint_size));
    lap.checkpoint = allocate(lap.checkpoint_size, 1);
    must(controller, sofo_checkpoint_save(controller, lap.checkpoint, lap.checkpoint_size));
    must(controller, sofo_get_setpoint(controller, lap.start));
    for (size_t k = 0; k < frames; ++k) {
        close_loop(&lap, k);
    }
    return lap;
}

void discard(recording *lap)
{
    sofo_destroy(lap->controller);
    fleet_destroy(lap->plant);
    free(lap->start);
    free(lap->xs);
    free(lap->ys);
    free(lap->end);
    free(lap->checkpoint);
}

void rewind_recording(const recording *lap)
{
    must(lap->controller,
         sofo_checkpoint_load(lap->controller, lap->checkpoint, lap->checkpoint_size));
}

void step_frame(const recording *lap, size_t frame)
{
    must(lap->controller,
         sofo_step_measured(lap->controller, lap->xs + frame * lap->n, lap->ys + frame * lap->m));
}

static double time_lap(const recording *lap, bool update)
{
    sofo_controller *const c = lap->controller;
    rewind_recording(lap);
    const double start = cpu_seconds();
    for (size_t k = 0; k < lap->frames; ++k) {
        if (update) {
            must(c, sofo_set_input_quadratic(c, NULL, lap->plant->targets));
            must(c,
                 sofo_set_projection_inverters(c, NULL, lap->plant->available, NULL, NULL, NULL));
        }
        step_frame(lap, k);
    }
    return (cpu_seconds() - start) / (double)lap->frames;
}

double replay(const recording *lap, bool update)
{
    double fastest = INFINITY;
    const double until = cpu_seconds() + SECONDS;
    for (int laps = 0; laps < LEAST_LAPS || cpu_seconds() < until; ++laps) {
        fastest = fmin(fastest, time_lap(lap, update));
    }
    return fastest;
}

void replay_in_turn(const recording laps[2], double seconds[2])
{
    seconds[0] = seconds[1] = INFINITY;
    const double until = cpu_seconds() + 2.0 * SECONDS;
    for (int turn = 0; turn < 2 * LEAST_LAPS || cpu_seconds() < until; ++turn) {
        seconds[turn % 2] = fmin(seconds[turn % 2], time_lap(&laps[turn % 2], false));
    }
}

static void print_array(const char *name, size_t count, const double *values)
{
    printf("\"%s\": [", name);
    for (size_t k = 0; k < count; ++k) {
        printf("%s%.17g", k > 0 ? "," : "", values[k]);
    }
    printf("],\n");
}

void print_problem(const char *name, const recording *lap)
{
    double *const matrix = fleet_matrix(lap->plant);
    printf("\"%s\": {\n", name);
    print_array("c", lap->m * lap->n, matrix);
    print_array("xs", lap->frames * lap->n, lap->xs);
    print_array("ys", lap->frames * lap->m, lap->ys);
    print_array("start", lap->n, lap->start);
    print_array("end", lap->n, lap->end);
    printf("\"available\": %g, \"rating\": %g},\n", AVAILABLE, RATING);
    free(matrix);
}
