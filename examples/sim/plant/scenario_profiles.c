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

feeder_profile *scenario_read_profile(const char *path, const sim_options *options,
                                      feeder_error *error)
{
    const feeder_profile_options reading = {
        (feeder_date_order)options->date_order, (feeder_decimal)options->decimal,
        options->sample_period, (feeder_readings)options->readings};
    return feeder_profile_read(path, &reading, error);
}

void scenario_release_source(profile_source *source)
{
    for (size_t j = 0; source->columns && j < source->n_columns; j++) {
        free(source->columns[j]);
    }
    free(source->columns);
    free(source->in_kw);
    feeder_day_destroy(source->day);
}

static bool keep_columns(profile_source *source, const feeder_profile *profile, bool is_metered,
                         feeder_error *error)
{
    source->n_columns = feeder_profile_columns(profile);
    source->columns = calloc(source->n_columns, sizeof *source->columns);
    source->in_kw = calloc(source->n_columns, sizeof *source->in_kw);
    if (!source->columns || !source->in_kw) {
        return OUT_OF_MEMORY(error);
    }
    bool has_told = false;
    for (size_t j = 0; j < source->n_columns; j++) {
        source->columns[j] = strdup(feeder_profile_column_name(profile, j));
        if (!source->columns[j]) {
            return OUT_OF_MEMORY(error);
        }
        const double in_kw = is_metered ? feeder_profile_column_summary(profile, j).in_kw : 1;
        source->in_kw[j] = in_kw > 0 ? in_kw : 1;
        if (in_kw != 1 && !has_told) {
            notify(
                "%s: '%.60s' %s", source->name, source->columns[j],
                in_kw == 0
                    ? "names no unit and is taken as kW, or as kWh if it is energy; see --readings"
                : in_kw < 1 ? "is converted from W to kW"
                            : "is converted from MW to kW");
            has_told = true;
        }
    }
    return true;
}

static bool take_day(profile_source *source, const feeder_profile *profile, const char *date,
                     feeder_error *error)
{
    notify("%s", feeder_profile_notice(profile));
    source->day = feeder_day_create(profile, date, FEEDER_ALL_COLUMNS, error);
    if (source->day) {
        notify("%s", feeder_day_notice(source->day));
    }
    return source->day != NULL;
}

static bus_load load_of(const sim_scenario *scenario, const feeder_bus *bus, size_t column)
{
    if (scenario->options->as_metered & METERED_LOADS) {
        const double q_over_p = bus->load_p != 0 ? bus->load_q / bus->load_p : 0;
        const double kw = scenario->loads.in_kw[column];
        return (bus_load){column, kw / scenario->kw_per_unit,
                          kw * q_over_p / scenario->kw_per_unit};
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
            notify("%s: '%.60s' has no value above 0 on %s, so its buses draw nothing",
                   scenario->loads.name, scenario->loads.columns[column],
                   feeder_day_date(scenario->loads.day));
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

static const char *chosen(const feeder_profile *profile, const char *columns, const char *day)
{
    return columns ? columns : feeder_profile_column_of_day(profile, day);
}

bool scenario_add_loads(sim_scenario *scenario, feeder_error *error)
{
    const sim_options *options = scenario->options;
    const char *path = options->loads_path;
    scenario->loads.name = path ? path : "synthetic";
    feeder_profile *profile =
        path ? scenario_read_profile(path, options, error)
             : feeder_profile_synthetic_load(SYNTHETIC_COLUMNS, SYNTHETIC_SEED, error);
    const bool is_metered = options->as_metered & METERED_LOADS;
    const bool has_day =
        profile &&
        (!path || (feeder_profile_keep_loads(
                       profile, chosen(profile, options->load_columns, options->load_day), error) &&
                   keep_columns(&scenario->loads, profile, is_metered, error))) &&
        take_day(&scenario->loads, profile, options->load_day, error);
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

static bool take_pv_day(sim_scenario *scenario, feeder_profile *profile, feeder_error *error)
{
    const sim_options *options = scenario->options;
    if (options->pv_path &&
        (!feeder_profile_keep_sun(profile, chosen(profile, options->pv_column, options->pv_day),
                                  error) ||
         !keep_columns(&scenario->pv, profile, options->as_metered & METERED_PV, error))) {
        return false;
    }
    if (!take_day(&scenario->pv, profile, options->pv_day, error)) {
        return false;
    }
    return feeder_day_peak(scenario->pv.day, 0) > 0 ||
           FAIL(error, "%s: '%s' has no value above 0 on %s; see --pv-column and --pv-day",
                scenario->pv.name, feeder_profile_column_name(profile, 0),
                feeder_day_date(scenario->pv.day));
}

/* A sample beyond midnight can lift the day's ends above all of its own samples. */
static double highest_sun(const feeder_day *day)
{
    double first = 0;
    double last = 0;
    feeder_day_sample(day, 0, &first);
    feeder_day_sample(day, FEEDER_SECONDS_PER_DAY, &last);
    return fmax(feeder_day_peak(day, 0), fmax(first, last));
}

static bool sample_available_power(sim_scenario *scenario, feeder_error *error)
{
    const sim_options *options = scenario->options;
    const double peak = highest_sun(scenario->pv.day);
    const double scaled_kw = options->pv_kw > 0 ? options->pv_kw : DEFAULT_PEAK_KW;
    const double peak_kw =
        options->as_metered & METERED_PV ? peak * scenario->pv.in_kw[0] : scaled_kw;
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
    feeder_profile *profile = path ? scenario_read_profile(path, scenario->options, error)
                                   : feeder_profile_synthetic_pv(SYNTHETIC_SEED, error);
    const bool has_day = profile && take_pv_day(scenario, profile, error);
    feeder_profile_destroy(profile);
    return has_day && sample_available_power(scenario, error);
}
