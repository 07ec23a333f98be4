/* Many runs of several variants, on all cores. The result does not depend on the threads. */
#ifndef SIM_BATCH_H
#define SIM_BATCH_H

#include "base/estimate.h"
#include "control/control.h"

/* Sees each step of a variant's first run, on whichever thread runs it. */
typedef bool step_watcher(void *user, const sim_plant *plant, feeder_error *error);

/* A variant to run, and what came of it. */
typedef struct batch_entry {
    sim_variant variant;
    step_watcher *watch; /* may be NULL */
    void *user;
    uint64_t *unmet_steps; /* NULL, or for each bus a count that all runs add to */
    estimate metrics[N_METRICS];
} batch_entry;

/* Run number k of every entry sees the same random draws. */
bool batch_run(const sim_scenario *scenario, const sim_models *models, size_t n_entries,
               batch_entry *entries, feeder_error *error);

#endif
