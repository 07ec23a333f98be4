#include "plant/plant.h"

#include <math.h>
#include <stdlib.h>

#include "base/text.h"

/* Leaves voltages within about 1e-7 pu, far below any figure that is reported. */
#define FLOW_TOLERANCE 1e-6

bool plant_init(sim_plant *plant, const sim_scenario *scenario, const compliance_law *law,
                uint64_t run, feeder_error *error)
{
    const size_t n_buses = scenario->grid->n_buses;
    *plant = (sim_plant){
        .scenario = scenario,
        .law = law,
        .draws = rng_stream(scenario->options->seed, run, RNG_COMPLIANCE),
        .flow = feeder_flow_create(scenario->grid, error),
        .phi = calloc(scenario->n_units, sizeof(double)),
        .p = calloc(n_buses, sizeof(double)),
        .q = calloc(n_buses, sizeof(double)),
        .scratch = calloc(scenario->n_columns, sizeof(double)),
        .asked = calloc(2 * scenario->n_units, sizeof(double)),
        .delivered = calloc(2 * scenario->n_units, sizeof(double)),
        .voltages = calloc(n_buses, sizeof(double)),
    };
    if (!plant->flow) {
        return false;
    }
    feeder_flow_set_tolerance(plant->flow, FLOW_TOLERANCE);
    return (plant->phi && plant->p && plant->q && plant->scratch && plant->asked &&
            plant->delivered && plant->voltages) ||
           OUT_OF_MEMORY(error);
}

void plant_release(sim_plant *plant)
{
    feeder_flow_destroy(plant->flow);
    free(plant->phi);
    free(plant->p);
    free(plant->q);
    free(plant->scratch);
    free(plant->asked);
    free(plant->delivered);
    free(plant->voltages);
}

bool close_ties(feeder_flow *flow, const feeder_case *grid, feeder_error *error)
{
    for (size_t i = 0; i < grid->n_branches; i++) {
        if (!grid->branches[i].in_service && !feeder_flow_set_branch(flow, i, true, error)) {
            return false;
        }
    }
    return true;
}

/* What is left of a setpoint after the dead zone and saturation. */
static double actuate(const sim_scenario *scenario, double setpoint)
{
    const double ceiling = scenario->options->saturation * scenario->rating;
    if (fabs(setpoint) < scenario->options->dead_zone * scenario->rating) {
        return 0;
    }
    return fabs(setpoint) > ceiling ? copysign(ceiling, setpoint) : setpoint;
}

bool plant_advance(sim_plant *plant, size_t step, feeder_error *error)
{
    const sim_scenario *scenario = plant->scenario;
    plant->step = step;
    if (scenario_closes_ties(scenario, step) && !close_ties(plant->flow, scenario->grid, error)) {
        return false;
    }
    law_draw(plant->law, &plant->draws, step == 0 ? INFINITY : scenario->options->period,
             scenario->n_units, plant->phi);
    return true;
}

bool plant_respond(sim_plant *plant, feeder_error *error)
{
    const sim_scenario *scenario = plant->scenario;
    const size_t step = plant->step;
    scenario_injections(scenario, step, plant->scratch, plant->p, plant->q);
    for (size_t i = 0; i < scenario->n_units; i++) {
        const double p = fmin(actuate(scenario, plant->asked[2 * i]), scenario->available[step]);
        plant->delivered[2 * i] = plant->phi[i] * p;
        plant->delivered[2 * i + 1] = actuate(scenario, plant->asked[2 * i + 1]);
        plant->p[scenario->unit_buses[i]] += plant->delivered[2 * i];
        plant->q[scenario->unit_buses[i]] += plant->delivered[2 * i + 1];
    }
    if (!feeder_flow_solve(plant->flow, plant->p, plant->q, error)) {
        return FAIL(error, "%s\nthe feeder may not carry this power: see --pv-kw and --pv-buses",
                    error->message);
    }
    feeder_flow_magnitudes(plant->flow, plant->voltages);
    return true;
}

double plant_cost(const sim_plant *plant)
{
    const sim_scenario *scenario = plant->scenario;
    const double *weights = scenario->options->weights;
    double cost = 0;
    for (size_t i = 0; i < scenario->n_units; i++) {
        const double curtailed = scenario->available[plant->step] - plant->delivered[2 * i];
        const double q = plant->delivered[2 * i + 1];
        const double deviation = plant->voltages[scenario->unit_buses[i]] - 1;
        const double factor = scenario->options->aim == AIM_ENERGY ? 1 : curtailed;
        cost += weights[WEIGHT_P] * curtailed * factor + weights[WEIGHT_Q] * q * q +
                weights[WEIGHT_Y] * deviation * deviation;
    }
    return cost;
}

void plant_voltage_range(const sim_plant *plant, double *lowest, double *highest)
{
    double low = INFINITY;
    double high = 0;
    for (size_t bus = 0; bus < plant->scenario->grid->n_buses; bus++) {
        low = plant->voltages[bus] < low ? plant->voltages[bus] : low;
        high = plant->voltages[bus] > high ? plant->voltages[bus] : high;
    }
    *lowest = low;
    *highest = high;
}
