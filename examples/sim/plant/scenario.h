/* The feeder and its day: all that the runs share. It never changes once it is built. */
#ifndef SIM_SCENARIO_H
#define SIM_SCENARIO_H

#include "feeder/feeder.h"
#include "options/options.h"

/* Where a profile came from. */
typedef struct profile_source {
    const char *name; /* its path, or "synthetic" */
    size_t n_columns;
    char **columns; /* the names of those in use; NULL if synthetic */
    double *in_kw;  /* what one unit of each is, taken as metered */
    feeder_day *day;
} profile_source;

/* A bus draws these, in per unit, times the value of its column. */
typedef struct bus_load {
    size_t column;
    double p, q;
} bus_load;

/* Powers are in per unit on the case's base. */
typedef struct sim_scenario {
    const sim_options *options;
    const char *case_name;
    feeder_case *grid;
    double kw_per_unit;
    size_t n_steps;

    profile_source loads, pv;
    size_t n_columns;
    bus_load *bus_loads;
    double *load_samples; /* n_steps x n_columns, or NULL if that is too large to keep */
    double *available;    /* a unit's available power at each step */
    double pv_peak, rating;

    size_t n_units, n_meters;
    size_t *unit_buses, *meter_buses; /* bus indices */
} sim_scenario;

/* The case that the options name, or the embedded one. Its notices go to stderr. */
feeder_case *scenario_read_case(const sim_options *options, feeder_error *error);

/* A file of profiles, read as the flags say. The caller frees it. */
feeder_profile *scenario_read_profile(const char *path, const sim_options *options,
                                      feeder_error *error);

/* Call scenario_release afterwards, whether or not it succeeds. */
bool scenario_build(sim_scenario *scenario, const sim_options *options, feeder_error *error);
void scenario_release(sim_scenario *scenario);

/* Seconds after midnight. */
double scenario_time(const sim_scenario *scenario, size_t step);

/* Whether the ties close just before this step. */
bool scenario_closes_ties(const sim_scenario *scenario, size_t step);

/* Write every bus's injection without PV. `scratch` has room for n_columns values. */
void scenario_injections(const sim_scenario *scenario, size_t step, double *scratch, double *p,
                         double *q);

/* The parts of scenario_build and scenario_release. */
void scenario_release_source(profile_source *source);
bool scenario_add_loads(sim_scenario *scenario, feeder_error *error);
bool scenario_add_pv(sim_scenario *scenario, feeder_error *error);
bool scenario_add_sites(sim_scenario *scenario, feeder_error *error);

#endif
