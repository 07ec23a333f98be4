/* The figures of a day, from what the plant truly did rather than from its meters. */
#ifndef SIM_METRICS_H
#define SIM_METRICS_H

#include "plant/plant.h"

typedef enum sim_metric {
    PC_KW2,
    PC_RELATIVE,
    VD_PU2,
    V_MAX,
    V_MIN,
    OVER_VOLTAGE_RATE,
    UNDER_VOLTAGE_RATE,
    OUTSIDE_RATE,
    ENERGY_KWH,
    REACTIVE_KVARH,
    MOVEMENT_KVA,
    COST,
    MODEL_ERROR, /* NaN unless C is learnt */
    N_METRICS
} sim_metric;

/* Their keys in JSON. */
extern const char *const METRIC_KEYS[N_METRICS];

/* Counts of steps. */
typedef struct bus_tally {
    size_t over, under, unmet;
} bus_tally;

/* Sums over the steps of one run, in per unit. */
typedef struct sim_tally {
    double curtailed_squared, available_squared, deviation_squared, moved_squared;
    double active, reactive, cost, v_max, v_min, model_error;
    double *last_asked;
    bus_tally *buses;
} sim_tally;

/* Call tally_release afterwards, whether or not it succeeds. */
bool tally_init(sim_tally *tally, const sim_scenario *scenario, feeder_error *error);
void tally_release(sim_tally *tally);

void tally_add(sim_tally *tally, const sim_plant *plant);
void tally_finish(const sim_tally *tally, const sim_scenario *scenario, double metrics[N_METRICS]);

#endif
