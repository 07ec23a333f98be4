/* What a central controller is told: readings that are noisy, late or lost. One for each run. */
#ifndef SIM_METERS_H
#define SIM_METERS_H

#include "plant/plant.h"

typedef struct sim_meters {
    rng noise, losses;
    size_t n_readings, n_slots;
    double *in_transit; /* a ring of n_slots sets of readings */
} sim_meters;

/* Call meters_release afterwards, whether or not it succeeds. */
bool meters_init(sim_meters *meters, const sim_scenario *scenario, uint64_t run,
                 feeder_error *error);
void meters_release(sim_meters *meters);

/*
 * Read the plant, once a step, and return what arrives now: each unit's P and Q, then each meter's
 * voltage, with NaN for what is missing. It is valid until the next call.
 */
const double *meters_read(sim_meters *meters, const sim_plant *plant);

#endif
