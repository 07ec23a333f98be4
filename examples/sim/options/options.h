/* What the command line asks for. */
#ifndef SIM_OPTIONS_H
#define SIM_OPTIONS_H

#include <stdbool.h>
#include <stdint.h>

#include "options/curve.h"
#include "options/law.h"

/* Bits, so that a flag can list the commands that take it. */
typedef enum sim_command { POWERFLOW = 1, RUN = 2, TABLE = 4, INSPECT = 8 } sim_command;

/* Each of these is in the order of its flag's choices. libsofo's controllers come last. */
enum {
    CONTROL_NONE,
    CONTROL_DROOP,
    CONTROL_HINDSIGHT,
    CONTROL_DOFO,
    CONTROL_SOFO,
    CONTROL_DENOISED,
    CONTROL_PREDICTIVE
};
enum { MODEL_KNOWN, MODEL_STALE, MODEL_LEARN, MODEL_ADAPT };
enum { AIM_QUADRATIC, AIM_ENERGY };
enum { START_AUTO = -1, START_ZERO, START_FREE, START_RANDOM };
enum { METERED_NONE, METERED_LOADS, METERED_PV, METERED_BOTH };
enum { WEIGHT_P, WEIGHT_Q, WEIGHT_Y, N_WEIGHTS };

#define STEP_SIZE_AUTO 0.0
#define HEADROOM_AUTO (-1.0)

/* Text points into argv, and is NULL where the flag was not given. Units are those of the flags. */
typedef struct sim_options {
    const char *case_path, *loads_path, *load_day, *pv_path, *pv_column, *pv_day, *pv_buses;
    const char *load_columns, *file_path;
    double pv_kw, inverter_kva, period; /* the first two are 0 unless given */
    double close_ties;                  /* seconds after midnight, or INFINITY */
    int as_metered, date_order, decimal, readings;
    double sample_period;

    compliance_law compliance;
    double saturation, dead_zone, noise, loss;
    uint64_t delay;

    int controller, aim, model, start;
    volt_var_curve curve;
    double step_size, weights[N_WEIGHTS];
    bool has_voltage_limit, hides_sun;
    double band[2], risk, headroom, rate_limit, filter;

    uint64_t runs, seed, threads; /* threads is 0 for one a core */
    bool json;
    const char *trace_path, *plot_path;
} sim_options;

static inline bool uses_libsofo(const sim_options *options)
{
    return options->controller >= CONTROL_DOFO;
}

/* A ratio x / u tells little until u is well clear of the dead zone and of the meter's noise. */
static inline double deadband_share(const sim_options *options)
{
    return 1.5 * options->dead_zone + 5 * options->noise;
}

#endif
