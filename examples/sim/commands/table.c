/* The table of Lauand and Bernstein (arXiv:2508.21414): S-OFO and D-OFO under nine laws. */
#include <math.h>

#include "base/text.h"
#include "commands/commands.h"
#include "reports/report.h"

#define N_LAWS 9
#define N_CONTROLLERS 2
#define VD_UNIT 1e-5

static const char *const LAWS[N_LAWS] = {
    "beta:4,2:0,1",    "beta:2,4:0,1",    "uniform:0,1",    //
    "beta:4,2:-0.5,1", "beta:2,4:-0.5,1", "uniform:-0.5,1", //
    "beta:4,2:-1,1",   "beta:2,4:-1,1",   "uniform:-1,1",
};
static const int CONTROLLERS[N_CONTROLLERS] = {CONTROL_SOFO, CONTROL_DOFO};

static void print_estimate(estimate value, double unit, int decimals)
{
    printf("%9.*f", decimals, value.mean / unit);
    if (isnan(value.ci95)) {
        printf("%10s", "");
    } else {
        printf(" +- %-6.*f", decimals, value.ci95 / unit);
    }
}

static void print_table(const sim_scenario *scenario, const batch_entry *entries)
{
    report_scenario(scenario);
    printf("\n%-18s%-40s%s\n", "", "Curtailment PC, relative", "Voltage deviation VD (1e-5 pu^2)");
    printf("%-18s%-19s%-21s%-19s%s\n", "Compliance", "S-OFO", "D-OFO", "S-OFO", "D-OFO");
    for (size_t i = 0; i < N_LAWS; i++) {
        const batch_entry *row = &entries[i * N_CONTROLLERS];
        printf("%-15s", LAWS[i]);
        for (size_t j = 0; j < N_CONTROLLERS; j++) {
            print_estimate(row[j].metrics[PC_RELATIVE], 1, 4);
        }
        for (size_t j = 0; j < N_CONTROLLERS; j++) {
            print_estimate(row[j].metrics[VD_PU2], VD_UNIT, 3);
        }
        putchar('\n');
    }
    printf("\nA relative PC of 1 is %.6g kW^2, the mean squared available power.\n",
           entries->metrics[PC_KW2].mean / entries->metrics[PC_RELATIVE].mean);
    if (scenario->options->runs > 1) {
        puts("+- is half the width of the mean's 95% confidence interval.");
    }
}

static void print_json(const sim_scenario *scenario, const batch_entry *entries)
{
    json_writer json = {0};
    json_open(&json, NULL, '{');
    json_open(&json, "rows", '[');
    for (size_t i = 0; i < N_LAWS; i++) {
        json_open(&json, NULL, '{');
        json_text(&json, "compliance", LAWS[i]);
        for (size_t j = 0; j < N_CONTROLLERS; j++) {
            json_open(&json, control_key(CONTROLLERS[j]), '{');
            report_metrics_json(&json, &entries[i * N_CONTROLLERS + j]);
            json_close(&json, '}');
        }
        json_close(&json, '}');
    }
    json_close(&json, ']');
    report_scenario_json(&json, scenario);
    json_close(&json, '}');
}

static bool tabulate(const sim_scenario *scenario, const sim_models *models, feeder_error *error)
{
    batch_entry entries[N_LAWS * N_CONTROLLERS] = {0};
    const size_t n_entries = sizeof entries / sizeof *entries;
    for (size_t i = 0; i < n_entries; i++) {
        entries[i].variant.controller = CONTROLLERS[i % N_CONTROLLERS];
        if (!law_parse(LAWS[i / N_CONTROLLERS], &entries[i].variant.law, error)) {
            return false;
        }
    }
    if (!batch_run(scenario, models, n_entries, entries, error)) {
        return false;
    }
    (scenario->options->json ? print_json : print_table)(scenario, entries);
    return true;
}

bool command_table(const sim_options *options, feeder_error *error)
{
    sim_scenario scenario = {0};
    sim_models models = {0};
    const bool done = scenario_build(&scenario, options, error) &&
                      models_build(&models, &scenario, error) &&
                      tabulate(&scenario, &models, error);
    models_release(&models);
    scenario_release(&scenario);
    return done;
}
