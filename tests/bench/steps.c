/* The time of a whole step, on readings recorded from the closed loop so that the plant is free. */
#include "fleet.h"
#include "rows.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { LEAST_LAPS = 5, SETUPS = 3 };
#define SECONDS 1.0

typedef struct recording {
    fleet *plant;
    sofo_controller *controller;
    size_t n, m, frames, checkpoint_size;
    double *start, *xs, *ys, *end; /* setpoints and readings */
    void *checkpoint;
} recording;

static recording record(size_t n_agents, size_t n_nodes, form sensitivity, bool limits,
                        size_t frames)
{
    recording lap = {.plant = fleet_create(n_agents, n_nodes),
                     .n = 2 * n_agents,
                     .m = n_nodes,
                     .frames = frames};
    sofo_controller *const c = lap.controller = fleet_controller(lap.plant, sensitivity, limits);
    lap.start = allocate(lap.n, sizeof(double));
    lap.end = allocate(lap.n, sizeof(double));
    lap.xs = allocate(frames * lap.n, sizeof(double));
    lap.ys = allocate(frames * lap.m, sizeof(double));
    must(c, sofo_checkpoint_size(c, &lap.checkpoint_size));
    lap.checkpoint = allocate(lap.checkpoint_size, 1);
    for (int pass = 0; pass < 2; ++pass) { /* The first lets the loop settle. */
        must(c, sofo_checkpoint_save(c, lap.checkpoint, lap.checkpoint_size));
        must(c, sofo_get_setpoint(c, lap.start));
        must(c, sofo_get_setpoint(c, lap.end));
        for (size_t k = 0; k < frames; ++k) {
            fleet_answer(lap.plant, lap.end, lap.xs + k * lap.n, lap.ys + k * lap.m);
            must(c, sofo_step_measured(c, lap.xs + k * lap.n, lap.ys + k * lap.m));
            must(c, sofo_get_setpoint(c, lap.end));
        }
    }
    return lap;
}

static void discard(recording *lap)
{
    sofo_destroy(lap->controller);
    fleet_destroy(lap->plant);
    free(lap->start);
    free(lap->xs);
    free(lap->ys);
    free(lap->end);
    free(lap->checkpoint);
}

/* Seconds a step, in the fastest lap. With `update`, each step first sets the available power. */
static double replay(const recording *lap, bool update)
{
    sofo_controller *const c = lap->controller;
    double fastest = INFINITY;
    const double until = now() + SECONDS;
    for (int laps = 0; laps < LEAST_LAPS || now() < until; ++laps) {
        must(c, sofo_checkpoint_load(c, lap->checkpoint, lap->checkpoint_size));
        const double start = now();
        for (size_t k = 0; k < lap->frames; ++k) {
            if (update) {
                must(c, sofo_set_input_quadratic(c, NULL, lap->plant->targets));
                must(c, sofo_set_projection_inverters(c, NULL, lap->plant->available, NULL, NULL,
                                                      NULL));
            }
            must(c, sofo_step_measured(c, lap->xs + k * lap->n, lap->ys + k * lap->m));
        }
        fastest = fmin(fastest, now() - start);
    }
    return fastest / (double)lap->frames;
}

static void print_array(const char *name, size_t count, const double *values)
{
    printf("\"%s\": [", name);
    for (size_t k = 0; k < count; ++k) {
        printf("%s%.17g", k > 0 ? "," : "", values[k]);
    }
    printf("],\n");
}

/* The peers get the same problem and the same readings. */
static void print_problem(const char *name, const recording *lap)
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

static double time_setup(fleet *plant)
{
    double fastest = INFINITY;
    for (int k = 0; k < SETUPS; ++k) {
        const double start = now();
        sofo_controller *const c = fleet_controller(plant, RADIAL, false);
        fastest = fmin(fastest, now() - start);
        sofo_destroy(c);
    }
    return fastest;
}

static double time_memcpy(size_t bytes)
{
    void *(*volatile copy)(void *, const void *, size_t) = memcpy;
    char *const from = memset(allocate(bytes, 1), 1, bytes);
    char *const to = allocate(bytes, 1);
    double fastest = INFINITY;
    for (int k = 0; k < 2 * LEAST_LAPS; ++k) {
        const double start = now();
        copy(to, from, bytes);
        fastest = fmin(fastest, now() - start);
    }
    free(from);
    free(to);
    return fastest;
}

static void measure_radial(size_t n_agents)
{
    recording lap = record(n_agents, n_agents, RADIAL, false, 8);
    const size_t bytes = lap.plant->bytes;
    report("radial_", n_agents, replay(&lap, false));
    report("bytes_", n_agents, (double)bytes);
    report("memcpy_", n_agents, time_memcpy(bytes));
    report("setup_", n_agents, time_setup(lap.plant));
    discard(&lap);
}

void measure_steps(void)
{
    recording lap = record(6, 6, DENSE, false, 200);
    report("dense_", 6, replay(&lap, false));
    report("updated_", 6, replay(&lap, true));
    print_problem("small", &lap);
    discard(&lap);

    lap = record(54, 97, DENSE, true, 400);
    report("limits_", 54, replay(&lap, false));
    print_problem("limited", &lap);
    discard(&lap);

    lap = record(1000, 1000, DENSE, false, 8);
    report("dense_", 1000, replay(&lap, false));
    discard(&lap);

    lap = record(1000, 1000, RADIAL, false, 8);
    must(lap.controller, sofo_set_backends(lap.controller, 0));
    report("portable_", 1000, replay(&lap, false));
    discard(&lap);

    for (size_t n_agents = 1000; n_agents <= 1000000; n_agents *= 10) {
        measure_radial(n_agents);
    }
}
