/* The predictive step under a moving load, beside the stochastic one on the same plant. */
#include "recording.h"
#include "rows.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

enum { AGENTS = 54, NODES = 97, FRAMES = 400, FLEET_FRAMES = 10, COLD_FRAMES = 3000, STARTS = 20 };
#define FULL_STEP 0.125 /* one over the cost's greatest curvature */
#define TOLERANCE 0.001
#define OVERLOADED 0.2

static fleet *loaded_fleet(size_t n_agents, size_t n_nodes, load loads, double shortfall)
{
    fleet *const plant = fleet_create(n_agents, n_nodes);
    plant->loads = loads;
    plant->shortfall = shortfall;
    return plant;
}

/* With automatic steps, as a user would start. */
static sofo_controller *limited(fleet *plant, form sensitivity, int32_t method)
{
    sofo_controller *const c = fleet_controller(plant, sensitivity, true);
    must(c, sofo_set_method(c, method));
    must(c, sofo_set_regularization(c, 0.0));
    must(c, sofo_set_step_size_auto(c));
    return c;
}

static void report_of(const char *prefix, const char *name, const recording *lap, double value)
{
    char key[64];
    (void)snprintf(key, sizeof key, "%s%s_", prefix, name);
    report(key, lap->plant->n_agents, value);
}

/* A step counts only if it did its job, so its time comes with what it achieved. */
static void report_outcome(const char *name, const recording *lap)
{
    int32_t *const states = allocate(lap->m, sizeof *states);
    double binding = 0.0, least_binding = INFINITY, rounds = 0.0, unfinished = 0.0, highest = 0.0;
    rewind_recording(lap);
    for (size_t k = 0; k < lap->frames; ++k) {
        size_t used = 0;
        int32_t finished = 0;
        step_frame(lap, k);
        must(lap->controller, sofo_get_work(lap->controller, &used, &finished));
        must(lap->controller, sofo_get_limit_report(lap->controller, states, NULL, NULL));
        double count = 0.0;
        for (size_t j = 0; j < lap->m; ++j) {
            count += states[j] == SOFO_LIMIT_BINDING;
            highest = fmax(highest, lap->ys[k * lap->m + j]);
        }
        binding += count;
        least_binding = fmin(least_binding, count);
        rounds += (double)used;
        unfinished += !finished;
    }
    free(states);
    report_of(name, "_binding", lap, binding / (double)lap->frames);
    report_of(name, "_least_binding", lap, least_binding);
    report_of(name, "_rounds", lap, rounds / (double)lap->frames);
    report_of(name, "_unfinished", lap, unfinished);
    report_of(name, "_highest", lap, highest);
    report_of(name, "_bytes", lap, (double)lap->plant->bytes);
}

/* The predictive recording comes first, and its baseline second. Both are discarded. */
static void report_pair(const char *name, const char *baseline, recording laps[2])
{
    double seconds[2];
    replay_in_turn(laps, seconds);
    report_of(name, "", &laps[0], seconds[0]);
    report_of(baseline, "", &laps[1], seconds[1]);
    report_outcome(name, &laps[0]);
    discard(&laps[0]);
    discard(&laps[1]);
}

/* From full output: the steps after which the limits hold for good, and their CPU time. */
static void measure_cold_start(const char *name, int32_t method)
{
    fleet *const plant = loaded_fleet(AGENTS, NODES, STILL_LOAD, 0.0);
    recording lap = record(plant, limited(plant, DENSE, method), 0, COLD_FRAMES);
    size_t steps = 0;
    for (size_t k = 0; k < lap.frames * lap.m; ++k) {
        steps = lap.ys[k] > V_MAX + TOLERANCE ? k / lap.m + 1 : steps;
    }
    double fastest = INFINITY;
    for (int start = 0; start < STARTS; ++start) {
        sofo_destroy(lap.controller);
        lap.controller = limited(plant, DENSE, method);
        const double before = cpu_seconds();
        for (size_t k = 0; k < steps; ++k) {
            step_frame(&lap, k);
        }
        fastest = fmin(fastest, cpu_seconds() - before);
    }
    report_of(name, "_cold_steps", &lap, (double)steps);
    report_of(name, "_cold", &lap, fastest);
    discard(&lap);
}

typedef struct scenario {
    const char *predictive, *stochastic; /* the names in the report */
    double shortfall, risk;
    double overloaded; /* Above 0, conductors are sized so that more than one far end binds. */
} scenario;

static recording record_moving(const scenario *given, int32_t method)
{
    fleet *const plant = loaded_fleet(AGENTS, NODES, MOVING_LOAD, given->shortfall);
    if (given->overloaded > 0.0) {
        fleet_size_conductors(plant, given->overloaded);
    }
    sofo_controller *const c = limited(plant, DENSE, method);
    must(c, sofo_set_limit_risk(c, given->risk));
    return record(plant, c, COLD_FRAMES, FRAMES);
}

void measure_predictive(void)
{
    const scenario scenarios[] = {
        {"predictive", "stochastic", 0.0, 0.0, 0.0},
        {"predictive_crowded", "stochastic_crowded", 0.0, 0.0, 0.8},
        {"predictive_short", "stochastic_short", 0.2, 0.0, 0.0},
        {"predictive_at_risk", "stochastic_at_risk", 0.2, 0.001, 0.0},
    };
    for (size_t k = 0; k < sizeof scenarios / sizeof *scenarios; ++k) {
        recording laps[] = {record_moving(&scenarios[k], SOFO_METHOD_PREDICTIVE),
                            record_moving(&scenarios[k], SOFO_METHOD_STOCHASTIC)};
        report_pair(scenarios[k].predictive, scenarios[k].stochastic, laps);
    }
    measure_cold_start("predictive", SOFO_METHOD_PREDICTIVE);
    measure_cold_start("stochastic", SOFO_METHOD_STOCHASTIC);
}

static fleet *large_fleet(size_t n_agents)
{
    fleet *const plant = loaded_fleet(n_agents, n_agents, MOVING_LOAD, 0.0);
    fleet_size_conductors(plant, OVERLOADED);
    return plant;
}

void measure_predictive_fleets(void)
{
    for (size_t n_agents = 10000; n_agents <= 100000; n_agents *= 10) {
        fleet *const plant = large_fleet(n_agents), *const twin = large_fleet(n_agents);
        sofo_controller *const c = limited(plant, RADIAL, SOFO_METHOD_PREDICTIVE);
        sofo_controller *const plain = fleet_controller(twin, RADIAL, false);
        recording laps[] = {record(plant, c, 2 * FLEET_FRAMES, FLEET_FRAMES),
                            record(twin, plain, FLEET_FRAMES, FLEET_FRAMES)};
        report_pair("predictive", "plain", laps);
    }
}

/* A fixed step makes it the very step of a gradient projection, so that the answers compare. */
void print_predictive_problems(void)
{
    fleet *plant = loaded_fleet(AGENTS, NODES, MOVING_LOAD, 0.0);
    sofo_controller *const c = limited(plant, DENSE, SOFO_METHOD_PREDICTIVE);
    must(c, sofo_set_step_size(c, FULL_STEP));
    recording lap = record(plant, c, FRAMES, FRAMES);
    report("predictive_fixed_", AGENTS, replay(&lap, false));
    report("fixed_step", 0, FULL_STEP);
    print_problem("moving", &lap);
    discard(&lap);

    plant = loaded_fleet(AGENTS, NODES, STILL_LOAD, 0.0);
    lap = record(plant, limited(plant, DENSE, SOFO_METHOD_PREDICTIVE), 0, 1);
    print_problem("overloaded", &lap);
    discard(&lap);
}
