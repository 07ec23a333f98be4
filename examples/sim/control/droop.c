/* Volt-var: each inverter acts on its own voltage, which is noisy but neither late nor lost. */
#include <math.h>
#include <stdlib.h>

#include "base/text.h"
#include "control/control.h"

#define RESPONSE_SECONDS 5.0 /* to 90% of a change */

/* A response quicker than this would ring only because the simulation is sampled. */
#define MIN_RESPONSE_STEPS 2.5

typedef struct droop_control {
    sim_control base;
    rng noise;
    double gain;
    double q[];
} droop_control;

/* Q has priority, as the standard asks. */
static bool droop_ask(sim_control *control, sim_plant *plant, feeder_error *error)
{
    (void)error;
    const droop_control *droop = (const droop_control *)control;
    const sim_scenario *scenario = plant->scenario;
    for (size_t i = 0; i < scenario->n_units; i++) {
        const double room = sqrt(scenario->rating * scenario->rating - droop->q[i] * droop->q[i]);
        plant->asked[2 * i] = fmin(scenario->available[plant->step], room);
        plant->asked[2 * i + 1] = droop->q[i];
    }
    return true;
}

static bool droop_observe(sim_control *control, const sim_plant *plant, sim_tally *tally,
                          feeder_error *error)
{
    (void)tally;
    (void)error;
    droop_control *droop = (droop_control *)control;
    const sim_scenario *scenario = plant->scenario;
    for (size_t i = 0; i < scenario->n_units; i++) {
        double voltage = plant->voltages[scenario->unit_buses[i]];
        if (scenario->options->noise > 0) {
            voltage += scenario->options->noise * draw_normal(&droop->noise);
        }
        const double wanted = scenario->rating * curve_q(&scenario->options->curve, voltage);
        droop->q[i] += droop->gain * (wanted - droop->q[i]);
    }
    return true;
}

static void droop_destroy(sim_control *control)
{
    free(control);
}

sim_control *droop_create(const sim_scenario *scenario, uint64_t run, feeder_error *error)
{
    droop_control *droop = calloc(1, sizeof *droop + scenario->n_units * sizeof *droop->q);
    if (!droop) {
        set_error(error, "out of memory");
        return NULL;
    }
    const double steps = fmax(RESPONSE_SECONDS / scenario->options->period, MIN_RESPONSE_STEPS);
    droop->base = (sim_control){droop_ask, droop_observe, droop_destroy};
    droop->noise = rng_stream(scenario->options->seed, run, RNG_NOISE);
    droop->gain = 1 - pow(0.1, 1 / steps);
    return &droop->base;
}
