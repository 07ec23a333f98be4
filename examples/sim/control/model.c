#include "control/model.h"

#include <math.h>
#include <stdlib.h>

#include "base/text.h"
#include "plant/plant.h"

#define MIN_BUSES_FOR_TREE 200
#define MAX_TREE_ERROR 0.1
#define N_SAMPLED_UNITS 8

double relative_distance(size_t n, const double *estimate, const double *exact)
{
    double distance = 0;
    double size = 0;
    for (size_t i = 0; i < n; i++) {
        distance += (estimate[i] - exact[i]) * (estimate[i] - exact[i]);
        size += exact[i] * exact[i];
    }
    return sqrt(distance / size);
}

/* The columns of C for units at `buses`. The caller frees them. NULL on failure. */
static double *linearize(feeder_flow *flow, const sim_scenario *scenario, size_t n_units,
                         const size_t *buses, feeder_error *error)
{
    const size_t n_pairs = scenario->n_meters * n_units;
    double *c = calloc(scenario->n_meters, 2 * n_units * sizeof *c);
    double *parts = calloc(scenario->n_meters, 2 * n_units * sizeof *parts);
    const bool done =
        ((c && parts) || OUT_OF_MEMORY(error)) &&
        feeder_flow_sensitivity(flow, FEEDER_AT_NO_LOAD, scenario->n_meters, scenario->meter_buses,
                                n_units, buses, parts, parts + n_pairs, error);
    for (size_t i = 0; done && i < n_pairs; i++) {
        c[2 * i] = parts[i];
        c[2 * i + 1] = parts[n_pairs + i];
    }
    free(parts);
    if (!done) {
        free(c);
        return NULL;
    }
    return c;
}

/* The tree's two columns for a unit at `bus`. `on_path` has room for a flag for each bus. */
static void tree_columns(const network_model *model, const sim_scenario *scenario, size_t bus,
                         bool *on_path, double *columns)
{
    for (size_t k = 0; k < scenario->grid->n_buses; k++) {
        on_path[k] = false;
    }
    for (size_t k = bus; k != FEEDER_NO_BUS; k = model->parents[k]) {
        on_path[k] = true;
    }
    for (size_t j = 0; j < scenario->n_meters; j++) {
        columns[2 * j] = columns[2 * j + 1] = 0;
        for (size_t k = scenario->meter_buses[j]; k != FEEDER_NO_BUS; k = model->parents[k]) {
            columns[2 * j] += on_path[k] ? model->r[k] : 0;
            columns[2 * j + 1] += on_path[k] ? model->x[k] : 0;
        }
    }
}

/* The tree knows no taps, charging or shunts, so compare it with the exact linearization. */
static double measure_tree_error(const network_model *model, feeder_flow *flow,
                                 const sim_scenario *scenario)
{
    bool *on_path = calloc(scenario->grid->n_buses, sizeof *on_path);
    double *columns = calloc(2 * scenario->n_meters, sizeof *columns);
    double worst = on_path && columns ? 0 : INFINITY;
    const size_t stride = (scenario->n_units + N_SAMPLED_UNITS - 1) / N_SAMPLED_UNITS;
    for (size_t i = 0; on_path && columns && i < scenario->n_units; i += stride) {
        feeder_error ignored; /* The dense model will meet it again, and report it. */
        double *exact = linearize(flow, scenario, 1, &scenario->unit_buses[i], &ignored);
        tree_columns(model, scenario, scenario->unit_buses[i], on_path, columns);
        worst = exact ? fmax(worst, relative_distance(2 * scenario->n_meters, columns, exact))
                      : INFINITY;
        free(exact);
    }
    free(on_path);
    free(columns);
    return worst;
}

/* False where a tree does not describe the feeder well enough. */
static bool build_tree(network_model *model, feeder_flow *flow, const sim_scenario *scenario)
{
    const size_t n_buses = scenario->grid->n_buses;
    model->parents = calloc(n_buses, sizeof *model->parents);
    model->r = calloc(n_buses, sizeof *model->r);
    model->x = calloc(n_buses, sizeof *model->x);
    double *no_load = calloc(n_buses, sizeof *no_load);
    const bool is_tree = model->parents && model->r && model->x && no_load &&
                         feeder_case_tree(scenario->grid, model->parents, model->r, model->x, NULL);
    if (is_tree) {
        /* Power P through a branch at voltage V drops r P / V. */
        feeder_flow_magnitudes(flow, no_load);
        for (size_t k = 0; k < n_buses; k++) {
            model->r[k] /= no_load[k];
            model->x[k] /= no_load[k];
        }
        model->tree_error = measure_tree_error(model, flow, scenario);
    }
    free(no_load);
    return is_tree && model->tree_error <= MAX_TREE_ERROR;
}

static bool build_dense(network_model *model, feeder_flow *flow, const sim_scenario *scenario,
                        feeder_error *error)
{
    model->dense = linearize(flow, scenario, scenario->n_units, scenario->unit_buses, error);
    return model->dense != NULL;
}

bool models_build(sim_models *models, const sim_scenario *scenario, feeder_error *error)
{
    *models = (sim_models){0};
    if (!uses_libsofo(scenario->options)) {
        return true;
    }
    feeder_flow *flow = feeder_flow_create(scenario->grid, error);
    if (!flow) {
        return false;
    }
    const bool wants_tree =
        scenario->grid->n_buses >= MIN_BUSES_FOR_TREE && scenario->options->model < MODEL_LEARN;
    bool done = (wants_tree && build_tree(&models->at_start, flow, scenario)) ||
                build_dense(&models->at_start, flow, scenario, error);
    if (done && isfinite(scenario->options->close_ties)) {
        done = close_ties(flow, scenario->grid, error) &&
               build_dense(&models->ties_closed, flow, scenario, error);
    }
    feeder_flow_destroy(flow);
    return done;
}

static void model_release(network_model *model)
{
    free(model->dense);
    free(model->parents);
    free(model->r);
    free(model->x);
}

void models_release(sim_models *models)
{
    model_release(&models->at_start);
    model_release(&models->ties_closed);
}

sofo_status model_apply(const network_model *model, const sim_scenario *scenario,
                        sofo_controller *controller)
{
    _Static_assert(FEEDER_NO_BUS == SOFO_NO_PARENT, "both libraries mark a root alike");
    if (model->dense) {
        return sofo_set_sensitivity_dense(controller, model->dense);
    }
    return sofo_set_sensitivity_radial(controller, scenario->grid->n_buses, model->parents,
                                       model->r, model->x, scenario->unit_buses,
                                       scenario->meter_buses);
}
