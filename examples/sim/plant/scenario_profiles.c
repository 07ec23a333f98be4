/* The day's loads and sun, scaled and interpolated once for all runs. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/text.h"
#include "plant/scenario.h"

#define SYNTHETIC_COLUMNS 32
#define SYNTHETIC_SEED 1
#define MAX_KEPT_SAMPLES ((size_t)1 << 23)
#define DEFAULT_PEAK_KW 800
#define DEFAULT_RATING_OVER_PEAK 1.1

static feeder_profile *read_profile(const char *path, const sim_options *options,
                                    feeder_error *error)
{
    const feeder_profile_options reading = {(feeder_date_order)options->date_order,
                                            (feeder_decimal)options->decimal,
                                            options->sample_period};
    return feeder_profile_read(path, &reading, error);
}

static bool take_day(profile_source *source, const feeder_profile *profile, const char *date,
                     size_t column, feeder_error *error)
{
    notify("%s", feeder_profile_notice(profile));
    source->day = feeder_day_create(profile, date, column, error);
    if (source->day) {
        notify("%s", feeder_day_notice(source->day));
    }
    return source->day != NULL;
}

static bus_load load_of(const sim_scenario *scenario, const feeder_bus *bus, size_t column)
{
    if (scenario->options->as_metered & METERED_LOADS) {
        const double q_over_p = bus->load_p != 0 ? bus->load_q / bus->load_p : 0;
        return (bus_load){column, 1 / scenario->kw_per_unit, q_over_p / scenario->kw_per_unit};
    }
    const double peak = feeder_day_peak(scenario->loads.day, column);
    return peak > 0 ? (bus_load){column, bus->load_p / peak, bus->load_q / peak}
                    : (bus_load){column, 0, 0};
}

static void assign_columns(sim_scenario *scenario)
{
    const bool is_scaled = !(scenario->options->as_metered & METERED_LOADS);
    size_t n_assigned = 0;
    for (size_t i = 0; i < scenario->grid->n_buses; i++) {
        const feeder_bus *bus = &scenario->grid->buses[i];
        if (bus->is_slack) {
            continue;
        }
        const size_t column = n_assigned % scenario->n_columns;
        scenario->bus_loads[i] = load_of(scenario, bus, column);
        if (is_scaled && column == n_assigned &&
            feeder_day_peak(scenario->loads.day, column) <= 0) {
            notify("%s: data column %zu has no value above 0 on %s, so its buses draw nothing",
                   scenario->loads.name, column + 1, feeder_day_date(scenario->loads.day));
        }
        n_assigned++;
    }
}

/* Without room for the samples, each run interpolates for itself. */
static void keep_load_samples(sim_scenario *scenario)
{
    if (scenario->n_columns <= MAX_KEPT_SAMPLES / scenario->n_steps) {
        scenario->load_samples = calloc(scenario->n_steps * scenario->n_columns, sizeof(double));
    }
    for (size_t step = 0; scenario->load_samples && step < scenario->n_steps; step++) {
        feeder_day_sample(scenario->loads.day, scenario_time(scenario, step),
                          scenario->load_samples + step * scenario->n_columns);
    }
}

bool scenario_add_loads(sim_scenario *scenario, feeder_error *error)
{
    const sim_options *options = scenario->options;
    const char *path = options->loads_path;
    scenario->loads.name = path ? path : "synthetic";
    feeder_profile *profile =
        path ? read_profile(path, options, error)
             : feeder_profile_synthetic_load(SYNTHETIC_COLUMNS, SYNTHETIC_SEED, error);
    const bool has_day = profile && take_day(&scenario->loads, profile, options->load_day,
                                             FEEDER_ALL_COLUMNS, error);
    feeder_profile_destroy(profile);
    if (!has_day) {
        return false;
    }
    scenario->n_columns = feeder_day_columns(scenario->loads.day);
    scenario->bus_loads = calloc(scenario->grid->n_buses, sizeof *scenario->bus_loads);
    if (!scenario->bus_loads) {
        return OUT_OF_MEMORY(error);
    }
    assign_columns(scenario);
    keep_load_samples(scenario);
    return true;
}

static bool take_pv_day(sim_scenario *scenario, const feeder_profile *profile, feeder_error *error)
{
    size_t column = 0;
    if (!feeder_profile_find_column(profile, scenario->options->pv_column, &column, error)) {
        return false;
    }
    if (scenario->options->pv_path) {
        scenario->pv.column = strdup(feeder_profile_column_name(profile, column));
        if (!scenario->pv.column) {
            return OUT_OF_MEMORY(error);
        }
    }
    if (!take_day(&scenario->pv, profile, scenario->options->pv_day, column, error)) {
        return false;
    }
    return feeder_day_peak(scenario->pv.day, 0) > 0 ||
           FAIL(error, "%s: '%s' has no value above 0 on %s; see --pv-column and --pv-day",
                scenario->pv.name, feeder_profile_column_name(profile, column),
                feeder_day_date(scenario->pv.day));
}

static bool sample_available_power(sim_scenario *scenario, feeder_error *error)
{
    const sim_options *options = scenario->options;
    const double peak = feeder_day_peak(scenario->pv.day, 0);
    const double scaled_kw = options->pv_kw > 0 ? options->pv_kw : DEFAULT_PEAK_KW;
    const double peak_kw = options->as_metered & METERED_PV ? peak : scaled_kw;
    scenario->pv_peak = peak_kw / scenario->kw_per_unit;
    scenario->rating = options->inverter_kva > 0 ? options->inverter_kva / scenario->kw_per_unit
                                                 : DEFAULT_RATING_OVER_PEAK * scenario->pv_peak;
    scenario->available = calloc(scenario->n_steps, sizeof *scenario->available);
    if (!scenario->available) {
        return OUT_OF_MEMORY(error);
    }
    for (size_t step = 0; step < scenario->n_steps; step++) {
        double value = 0;
        feeder_day_sample(scenario->pv.day, scenario_time(scenario, step), &value);
        scenario->available[step] = fmax(value, 0) / peak * scenario->pv_peak;
    }
    return true;
}

bool scenario_add_pv(sim_scenario *scenario, feeder_error *error)
{
    const char *path = scenario->options->pv_path;
    scenario->pv.name = path ? path : "synthetic";
    feeder_profile *profile = path ? read_profile(path, scenario->options, error)
                                   : feeder_profile_synthetic_pv(SYNTHETIC_SEED, error);
    const bool has_day = profile && take_pv_day(scenario, profile, error);
    feeder_profile_destroy(profile);
    return has_day && sample_available_power(scenario, error);
}
