/* The controller's picture of the feeder: the sensitivity C of its meters to its units. */
#ifndef SIM_MODEL_H
#define SIM_MODEL_H

#include <sofo/sofo.h>

#include "plant/scenario.h"

/* The linearization at no load. It never changes once it is built, so runs share it. */
typedef struct network_model {
    double *dense; /* n_meters x 2 n_units, or NULL if the model is a tree */
    size_t *parents;
    double *r, *x;
    double tree_error; /* relative to the exact linearization, on a sample of the units */
} network_model;

typedef struct sim_models {
    network_model at_start;
    network_model ties_closed; /* built only if the ties close */
} sim_models;

/* Call models_release afterwards, whether or not it succeeds. */
bool models_build(sim_models *models, const sim_scenario *scenario, feeder_error *error);
void models_release(sim_models *models);

sofo_status model_apply(const network_model *model, const sim_scenario *scenario,
                        sofo_controller *controller);

/* |estimate - exact| / |exact|, in the Euclidean norm. */
double relative_distance(size_t n, const double *estimate, const double *exact);

#endif
