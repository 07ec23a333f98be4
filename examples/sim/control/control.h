/* Who sets the units' P and Q. One for each run. */
#ifndef SIM_CONTROL_H
#define SIM_CONTROL_H

#include "control/model.h"
#include "plant/metrics.h"
#include "plant/plant.h"

/* One line of a comparison: a controller under a law. */
typedef struct sim_variant {
    int controller;
    compliance_law law;
} sim_variant;

/* Each kind of controller has this as its first member. */
typedef struct sim_control sim_control;
struct sim_control {
    /* Write plant->asked for the plant's step. */
    bool (*ask)(sim_control *control, sim_plant *plant, feeder_error *error);
    /* See how the plant answered. May be NULL. */
    bool (*observe)(sim_control *control, const sim_plant *plant, sim_tally *tally,
                    feeder_error *error);
    void (*destroy)(sim_control *control);
};

/* The name that --controller takes, and the one for people. */
const char *control_key(int controller);
const char *control_title(int controller);

/* NULL on failure. */
sim_control *control_create(const sim_scenario *scenario, const sim_models *models,
                            const sim_variant *variant, uint64_t run, feeder_error *error);

/* The kinds behind control_create. */
sim_control *droop_create(const sim_scenario *scenario, uint64_t run, feeder_error *error);
sim_control *hindsight_create(const sim_scenario *scenario, feeder_error *error);
sim_control *ofo_create(const sim_scenario *scenario, const sim_models *models,
                        const sim_variant *variant, uint64_t run, feeder_error *error);

#endif
