/* The result of `run`, for people and as JSON. */
#include <math.h>

#include "base/text.h"
#include "reports/report.h"

#define LABEL_WIDTH 34
#define COLUMN_WIDTH 14

typedef struct summary_row {
    const char *label;
    double scale;
    sim_metric metric;
    int decimals; /* below 0 for scientific notation */
} summary_row;

static const summary_row ROWS[] = {
    {"Highest voltage (pu)", 1, V_MAX, 4},
    {"Lowest voltage (pu)", 1, V_MIN, 4},
    {"Worst bus above band (% of steps)", 100, OVER_VOLTAGE_RATE, 3},
    {"Worst bus below band (% of steps)", 100, UNDER_VOLTAGE_RATE, 3},
    {"Voltage deviation VD (pu^2)", 1, VD_PU2, -1},
    {"PV energy (kWh)", 1, ENERGY_KWH, 1},
    {"Reactive energy (kvarh)", 1, REACTIVE_KVARH, 1},
    {"Curtailment PC (kW^2)", 1, PC_KW2, 1},
    {"Curtailment PC, relative", 1, PC_RELATIVE, 4},
    {"Cost per step", 1, COST, -1},
    {"Error of the learnt C (%)", 100, MODEL_ERROR, 1},
};

/* How the controller holds C, or NULL if it has none. */
static const char *sensitivity_form(const sim_options *options, const sim_models *models)
{
    if (!uses_libsofo(options)) {
        return NULL;
    }
    if (options->model >= MODEL_LEARN) {
        return "learnt";
    }
    return models->at_start.dense ? "dense" : "radial";
}

static double unmet_rate(const sim_scenario *scenario, const batch_entry *entry, size_t bus)
{
    return (double)entry->unmet_steps[bus] / (double)scenario->n_steps /
           (double)scenario->options->runs;
}

static void print_cell(const summary_row *row, const batch_entry *entry)
{
    const double value = row->scale * entry->metrics[row->metric].mean;
    if (isnan(value)) {
        printf("%*s", COLUMN_WIDTH, "-");
    } else if (row->decimals < 0) {
        printf("%*.3e", COLUMN_WIDTH, value);
    } else {
        printf("%*.*f", COLUMN_WIDTH, row->decimals, value);
    }
}

static void print_comparison(const batch_entry *controlled, const batch_entry *uncontrolled)
{
    const batch_entry *columns[] = {controlled, uncontrolled};
    const size_t n_columns = controlled == uncontrolled ? 1 : 2;
    printf("\n%*s", LABEL_WIDTH, "");
    for (size_t j = 0; j < n_columns; j++) {
        printf("%*s", COLUMN_WIDTH, control_title(columns[j]->variant.controller));
    }
    putchar('\n');
    for (size_t i = 0; i < sizeof ROWS / sizeof *ROWS; i++) {
        if (isnan(controlled->metrics[ROWS[i].metric].mean)) {
            continue;
        }
        printf("%-*s", LABEL_WIDTH, ROWS[i].label);
        for (size_t j = 0; j < n_columns; j++) {
            print_cell(&ROWS[i], columns[j]);
        }
        putchar('\n');
    }
    const double most = uncontrolled->metrics[ENERGY_KWH].mean;
    if (n_columns == 2 && most > 0) {
        printf("\n%s delivers %.1f%% of the uncontrolled energy.\n",
               control_title(controlled->variant.controller),
               100 * controlled->metrics[ENERGY_KWH].mean / most);
    }
}

static void print_unmet_limits(const sim_scenario *scenario, const batch_entry *entry)
{
    size_t n_listed = 0;
    for (size_t bus = 0; bus < scenario->grid->n_buses; bus++) {
        if (entry->unmet_steps[bus] == 0) {
            continue;
        }
        if (n_listed == 0) {
            fputs("\nLimits that could not be met (bus: share of steps)", stdout);
        }
        printf("%s%7ld: %6.2f%%", n_listed++ % 5 ? "" : "\n", scenario->grid->buses[bus].number,
               100 * unmet_rate(scenario, entry, bus));
    }
    if (n_listed > 0) {
        putchar('\n');
    }
}

static void print_conditions(const sim_options *options)
{
    printf("%-12s", "Compliance");
    text_print(stdout, options->compliance.name);
    if (options->curve.name) {
        printf("\n%-12s", "Volt-var");
        text_print(stdout, options->curve.name);
    }
    if (options->hides_sun) {
        fputs("; the sun is hidden", stdout);
    }
    if (options->headroom > 0) {
        printf("; caps, with a headroom of %g%%", 100 * options->headroom);
    }
    printf("\n%-12s%g to %g pu", "Band", options->band[0], options->band[1]);
    if (!options->has_voltage_limit || options->controller <= CONTROL_DROOP) {
        puts(", not enforced");
    } else if (options->controller == CONTROL_HINDSIGHT) {
        puts(", held at every step");
    } else if (options->risk > 0) {
        printf(", held at a risk of %g\n", options->risk);
    } else {
        puts(", held on the mean");
    }
}

static void print_json(const sim_scenario *scenario, const sim_models *models,
                       const batch_entry *controlled, const batch_entry *uncontrolled)
{
    const sim_options *options = scenario->options;
    json_writer json = {0};
    json_open(&json, NULL, '{');
    json_text(&json, "controller", control_key(options->controller));
    json_text(&json, "compliance", options->compliance.name);
    if (options->curve.name) {
        json_text(&json, "volt_var", options->curve.name);
    }
    if (options->hides_sun) {
        json_text(&json, "sun", "hidden");
    }
    if (options->headroom > 0) {
        json_number(&json, "headroom", options->headroom);
    }
    json_text(&json, "sensitivity", sensitivity_form(options, models));
    json_number(&json, "radial_error",
                models->at_start.parents && !models->at_start.dense ? models->at_start.tree_error
                                                                    : NAN);
    report_metrics_json(&json, controlled);
    json_open(&json, "unmet_limits", '[');
    for (size_t bus = 0; bus < scenario->grid->n_buses; bus++) {
        if (controlled->unmet_steps[bus] > 0) {
            json_open(&json, NULL, '{');
            json_number(&json, "bus", (double)scenario->grid->buses[bus].number);
            json_number(&json, "rate", unmet_rate(scenario, controlled, bus));
            json_close(&json, '}');
        }
    }
    json_close(&json, ']');
    json_open(&json, "uncontrolled", '{');
    report_metrics_json(&json, uncontrolled);
    json_close(&json, '}');
    report_scenario_json(&json, scenario);
    json_close(&json, '}');
}

void report_run(const sim_scenario *scenario, const sim_models *models,
                const batch_entry *controlled, const batch_entry *uncontrolled)
{
    if (scenario->options->json) {
        print_json(scenario, models, controlled, uncontrolled);
        return;
    }
    report_scenario(scenario);
    print_conditions(scenario->options);
    print_comparison(controlled, uncontrolled);
    print_unmet_limits(scenario, controlled);
}
