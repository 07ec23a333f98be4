#include "reports/report.h"

#include <inttypes.h>
#include <math.h>

#include "base/text.h"

#define MAX_LISTED_BUSES 12
#define MAX_LISTED_COLUMNS 8

static void print_source(const char *label, const profile_source *source, bool is_file)
{
    printf("%-12s", label);
    text_print(stdout, source->name);
    for (size_t j = 0; j < source->n_columns && j < MAX_LISTED_COLUMNS; j++) {
        fputs(", ", stdout);
        text_print(stdout, source->columns[j]);
    }
    if (source->n_columns > MAX_LISTED_COLUMNS) {
        printf(" and %zu more", source->n_columns - MAX_LISTED_COLUMNS);
    }
    if (is_file) {
        printf(", %s", feeder_day_date(source->day));
    }
    putchar('\n');
}

void report_scenario(const sim_scenario *scenario)
{
    const sim_options *options = scenario->options;
    printf("%-12s", "Feeder");
    text_print(stdout, scenario->case_name);
    printf(", %zu buses\n", scenario->grid->n_buses);
    print_source("Loads", &scenario->loads, options->loads_path);
    print_source("Sun", &scenario->pv, options->pv_path);
    printf("%-12s%zu of %g kW and %g kVA, at", "PV units", scenario->n_units,
           scenario->pv_peak * scenario->kw_per_unit, scenario->rating * scenario->kw_per_unit);
    for (size_t i = 0; i < scenario->n_units && i < MAX_LISTED_BUSES; i++) {
        printf("%s %ld", i ? "," : "", scenario->grid->buses[scenario->unit_buses[i]].number);
    }
    puts(scenario->n_units > MAX_LISTED_BUSES ? ", ..." : "");
    printf("%-12s%" PRIu64 " of %zu steps of %g s, seed %" PRIu64 "\n", "Runs", options->runs,
           scenario->n_steps, options->period, options->seed);
    printf("%-12s%g on %s, %g on Q, %g on voltage; step size ", "Weights",
           options->weights[WEIGHT_P],
           options->aim == AIM_ENERGY ? "curtailed energy" : "curtailment",
           options->weights[WEIGHT_Q], options->weights[WEIGHT_Y]);
    if (options->step_size == STEP_SIZE_AUTO) {
        puts("auto");
    } else {
        printf("%g\n", options->step_size);
    }
}

void report_scenario_json(json_writer *json, const sim_scenario *scenario)
{
    const sim_options *options = scenario->options;
    json_open(json, "scenario", '{');
    json_text(json, "case", scenario->case_name);
    json_text(json, "loads", scenario->loads.name);
    if (options->loads_path) {
        json_open(json, "load_columns", '[');
        for (size_t j = 0; j < scenario->loads.n_columns; j++) {
            json_text(json, NULL, scenario->loads.columns[j]);
        }
        json_close(json, ']');
    }
    json_text(json, "load_day", options->loads_path ? feeder_day_date(scenario->loads.day) : NULL);
    json_text(json, "pv", scenario->pv.name);
    json_text(json, "pv_column", scenario->pv.columns ? scenario->pv.columns[0] : NULL);
    json_text(json, "pv_day", options->pv_path ? feeder_day_date(scenario->pv.day) : NULL);
    json_open(json, "pv_buses", '[');
    for (size_t i = 0; i < scenario->n_units; i++) {
        json_number(json, NULL, (double)scenario->grid->buses[scenario->unit_buses[i]].number);
    }
    json_close(json, ']');
    json_number(json, "pv_kw", scenario->pv_peak * scenario->kw_per_unit);
    json_number(json, "inverter_kva", scenario->rating * scenario->kw_per_unit);
    json_number(json, "period", options->period);
    json_open(json, "weights", '[');
    for (size_t i = 0; i < N_WEIGHTS; i++) {
        json_number(json, NULL, options->weights[i]);
    }
    json_close(json, ']');
    if (options->aim == AIM_ENERGY) {
        json_text(json, "aim", "energy");
    }
    if (options->step_size == STEP_SIZE_AUTO) {
        json_text(json, "step_size", "auto");
    } else {
        json_number(json, "step_size", options->step_size);
    }
    json_whole(json, "steps", scenario->n_steps);
    json_whole(json, "runs", options->runs);
    json_whole(json, "seed", options->seed);
    json_close(json, '}');
}

void report_metrics_json(json_writer *json, const batch_entry *entry)
{
    for (size_t k = 0; k < N_METRICS; k++) {
        json_number(json, METRIC_KEYS[k], entry->metrics[k].mean);
    }
    if (isnan(entry->metrics[COST].ci95)) {
        return;
    }
    json_open(json, "ci95", '{');
    for (size_t k = 0; k < N_METRICS; k++) {
        json_number(json, METRIC_KEYS[k], entry->metrics[k].ci95);
    }
    json_close(json, '}');
}
