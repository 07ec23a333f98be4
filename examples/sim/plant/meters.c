#include "plant/meters.h"

#include <math.h>
#include <stdlib.h>

#include "base/text.h"

bool meters_init(sim_meters *meters, const sim_scenario *scenario, uint64_t run,
                 feeder_error *error)
{
    *meters = (sim_meters){
        .noise = rng_stream(scenario->options->seed, run, RNG_NOISE),
        .losses = rng_stream(scenario->options->seed, run, RNG_LOSS),
        .n_readings = 2 * scenario->n_units + scenario->n_meters,
        .n_slots = (size_t)scenario->options->delay + 1,
    };
    meters->in_transit = calloc(meters->n_slots, meters->n_readings * sizeof(double));
    if (!meters->in_transit) {
        return OUT_OF_MEMORY(error);
    }
    for (size_t i = 0; i < meters->n_slots * meters->n_readings; i++) {
        meters->in_transit[i] = NAN;
    }
    return true;
}

void meters_release(sim_meters *meters)
{
    free(meters->in_transit);
}

static double measure(sim_meters *meters, const sim_options *options, double value, double scale)
{
    if (options->noise > 0) {
        value += options->noise * scale * draw_normal(&meters->noise);
    }
    return options->loss > 0 && draw_uniform(&meters->losses) < options->loss ? NAN : value;
}

static double *slot(const sim_meters *meters, size_t step)
{
    return meters->in_transit + step % meters->n_slots * meters->n_readings;
}

const double *meters_read(sim_meters *meters, const sim_plant *plant)
{
    const sim_scenario *scenario = plant->scenario;
    double *sent = slot(meters, plant->step);
    for (size_t i = 0; i < 2 * scenario->n_units; i++) {
        *sent++ = measure(meters, scenario->options, plant->delivered[i], scenario->rating);
    }
    for (size_t j = 0; j < scenario->n_meters; j++) {
        *sent++ = measure(meters, scenario->options, plant->voltages[scenario->meter_buses[j]], 1);
    }
    return slot(meters, plant->step + 1); /* The oldest. */
}
