#include "plant/metrics.h"

#include <math.h>
#include <stdlib.h>

#include "base/text.h"

/* A slack that is set to the limit itself is not beyond it. */
#define ROUNDING_PU 1e-12

const char *const METRIC_KEYS[N_METRICS] = {
    [PC_KW2] = "pc_kw2",
    [PC_RELATIVE] = "pc_relative",
    [VD_PU2] = "vd_pu2",
    [V_MAX] = "v_max",
    [V_MIN] = "v_min",
    [OVER_VOLTAGE_RATE] = "over_voltage_rate",
    [UNDER_VOLTAGE_RATE] = "under_voltage_rate",
    [OUTSIDE_RATE] = "outside_rate",
    [ENERGY_KWH] = "energy_kwh",
    [REACTIVE_KVARH] = "reactive_kvarh",
    [MOVEMENT_KVA] = "movement_kva",
    [COST] = "cost",
    [MODEL_ERROR] = "model_error",
};

bool tally_init(sim_tally *tally, const sim_scenario *scenario, feeder_error *error)
{
    *tally = (sim_tally){
        .v_min = INFINITY,
        .model_error = NAN,
        .last_asked = calloc(2 * scenario->n_units, sizeof *tally->last_asked),
        .buses = calloc(scenario->grid->n_buses, sizeof *tally->buses),
    };
    return (tally->last_asked && tally->buses) || OUT_OF_MEMORY(error);
}

void tally_release(sim_tally *tally)
{
    free(tally->last_asked);
    free(tally->buses);
}

static double square(double value)
{
    return value * value;
}

static void add_voltages(sim_tally *tally, const sim_plant *plant)
{
    const double floor = plant->scenario->options->band[0] - ROUNDING_PU;
    const double ceiling = plant->scenario->options->band[1] + ROUNDING_PU;
    double lowest = 0;
    double highest = 0;
    plant_voltage_range(plant, &lowest, &highest);
    tally->v_min = fmin(tally->v_min, lowest);
    tally->v_max = fmax(tally->v_max, highest);
    if (lowest >= floor && highest <= ceiling) {
        return;
    }
    for (size_t bus = 0; bus < plant->scenario->grid->n_buses; bus++) {
        tally->buses[bus].over += plant->voltages[bus] > ceiling;
        tally->buses[bus].under += plant->voltages[bus] < floor;
    }
}

void tally_add(sim_tally *tally, const sim_plant *plant)
{
    const sim_scenario *scenario = plant->scenario;
    const double available = scenario->available[plant->step];
    for (size_t i = 0; i < scenario->n_units; i++) {
        tally->curtailed_squared += square(available - plant->delivered[2 * i]);
        tally->available_squared += square(available);
        tally->deviation_squared += square(plant->voltages[scenario->unit_buses[i]] - 1);
        tally->active += plant->delivered[2 * i];
        tally->reactive += fabs(plant->delivered[2 * i + 1]);
    }
    for (size_t i = 0; i < 2 * scenario->n_units; i++) {
        tally->moved_squared += plant->step ? square(plant->asked[i] - tally->last_asked[i]) : 0;
        tally->last_asked[i] = plant->asked[i];
    }
    tally->cost += plant_cost(plant);
    add_voltages(tally, plant);
}

void tally_finish(const sim_tally *tally, const sim_scenario *scenario, double metrics[N_METRICS])
{
    const double steps = (double)scenario->n_steps;
    const double samples = steps * (double)scenario->n_units;
    const double kwh_per_unit = scenario->kw_per_unit * scenario->options->period / 3600;
    metrics[PC_KW2] = tally->curtailed_squared / samples * square(scenario->kw_per_unit);
    metrics[PC_RELATIVE] = tally->curtailed_squared / tally->available_squared;
    metrics[VD_PU2] = tally->deviation_squared / samples;
    metrics[V_MAX] = tally->v_max;
    metrics[V_MIN] = tally->v_min;
    metrics[ENERGY_KWH] = tally->active * kwh_per_unit;
    metrics[REACTIVE_KVARH] = tally->reactive * kwh_per_unit;
    metrics[MOVEMENT_KVA] = sqrt(tally->moved_squared / samples) * scenario->kw_per_unit;
    metrics[COST] = tally->cost / steps;
    metrics[MODEL_ERROR] = tally->model_error;

    metrics[OVER_VOLTAGE_RATE] = metrics[UNDER_VOLTAGE_RATE] = metrics[OUTSIDE_RATE] = 0;
    for (size_t bus = 0; bus < scenario->grid->n_buses; bus++) {
        const double over = (double)tally->buses[bus].over / steps;
        const double under = (double)tally->buses[bus].under / steps;
        metrics[OVER_VOLTAGE_RATE] = fmax(metrics[OVER_VOLTAGE_RATE], over);
        metrics[UNDER_VOLTAGE_RATE] = fmax(metrics[UNDER_VOLTAGE_RATE], under);
        metrics[OUTSIDE_RATE] = fmax(metrics[OUTSIDE_RATE], over + under);
    }
}
