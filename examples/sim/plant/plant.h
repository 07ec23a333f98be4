/* The feeder and its PV units as they really answer a setpoint. One for each run. */
#ifndef SIM_PLANT_H
#define SIM_PLANT_H

#include "plant/scenario.h"

/* Setpoints and powers are in per unit, with P and Q of unit i at 2i and 2i + 1. */
typedef struct sim_plant {
    const sim_scenario *scenario;
    const compliance_law *law;
    rng draws;
    feeder_flow *flow;
    double *phi, *p, *q, *scratch;

    size_t step;
    double *asked, *delivered;
    double *voltages; /* at every bus */
} sim_plant;

/* Call plant_release afterwards, whether or not it succeeds. */
bool plant_init(sim_plant *plant, const sim_scenario *scenario, const compliance_law *law,
                uint64_t run, feeder_error *error);
void plant_release(sim_plant *plant);

/* Go to a step, and draw its compliance. Steps come in order, from 0. */
bool plant_advance(sim_plant *plant, size_t step, feeder_error *error);

/* Turn `asked` into `delivered` and `voltages`. A step may be tried many times. */
bool plant_respond(sim_plant *plant, feeder_error *error);

/* The controller's objective at this step, without regularization. */
double plant_cost(const sim_plant *plant);

/* The lowest and the highest voltage of any bus at this step. */
void plant_voltage_range(const sim_plant *plant, double *lowest, double *highest);

/* Put every branch of `grid` in service in `flow`. */
bool close_ties(feeder_flow *flow, const feeder_case *grid, feeder_error *error);

#endif
