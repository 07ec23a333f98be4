/* The time of the paper's whole step. */
#include "recording.h"
#include "rows.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { COPIES = 10, SETUPS = 3 };

static recording record_paper(size_t n_agents, size_t n_nodes, form sensitivity, bool limits,
                              size_t frames)
{
    fleet *const plant = fleet_create(n_agents, n_nodes);
    return record(plant, fleet_controller(plant, sensitivity, limits), frames, frames);
}

static double time_setup(fleet *plant)
{
    double fastest = INFINITY;
    for (int k = 0; k < SETUPS; ++k) {
        const double start = cpu_seconds();
        sofo_controller *const c = fleet_controller(plant, RADIAL, false);
        fastest = fmin(fastest, cpu_seconds() - start);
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
    for (int k = 0; k < COPIES; ++k) {
        const double start = cpu_seconds();
        copy(to, from, bytes);
        fastest = fmin(fastest, cpu_seconds() - start);
    }
    free(from);
    free(to);
    return fastest;
}

static void measure_radial(size_t n_agents)
{
    recording lap = record_paper(n_agents, n_agents, RADIAL, false, 8);
    const size_t bytes = lap.plant->bytes;
    report("radial_", n_agents, replay(&lap, false));
    report("bytes_", n_agents, (double)bytes);
    report("memcpy_", n_agents, time_memcpy(bytes));
    report("setup_", n_agents, time_setup(lap.plant));
    discard(&lap);
}

void measure_steps(void)
{
    recording lap = record_paper(6, 6, DENSE, false, 200);
    report("dense_", 6, replay(&lap, false));
    report("updated_", 6, replay(&lap, true));
    print_problem("small", &lap);
    discard(&lap);

    lap = record_paper(54, 97, DENSE, true, 400);
    report("limits_", 54, replay(&lap, false));
    print_problem("limited", &lap);
    discard(&lap);

    lap = record_paper(1000, 1000, DENSE, false, 8);
    report("dense_", 1000, replay(&lap, false));
    discard(&lap);

    lap = record_paper(1000, 1000, RADIAL, false, 8);
    must(lap.controller, sofo_set_backends(lap.controller, 0));
    report("portable_", 1000, replay(&lap, false));
    discard(&lap);

    for (size_t n_agents = 1000; n_agents <= 1000000; n_agents *= 10) {
        measure_radial(n_agents);
    }
}
