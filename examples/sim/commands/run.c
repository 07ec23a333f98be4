#include <stdlib.h>

#include "base/text.h"
#include "commands/commands.h"
#include "reports/plot.h"
#include "reports/report.h"
#include "reports/trace.h"

/* What is kept of a first run. */
typedef struct recording {
    output_file trace;
    plot_series series;
} recording;

typedef struct run_state {
    sim_scenario scenario;
    sim_models models;
    output_file plot;
    recording recordings[2]; /* the chosen controller, then none */
    uint64_t *unmet_steps;
} run_state;

static bool record_step(void *user, const sim_plant *plant, feeder_error *error)
{
    recording *kept = user;
    plot_add(&kept->series, plant);
    return !kept->trace.stream || trace_add(&kept->trace, plant, error);
}

static bool check_paths(const sim_options *options, feeder_error *error)
{
    const char *const paths[] = {options->trace_path, options->plot_path, options->case_path,
                                 options->loads_path, options->pv_path};
    static const char *const flags[] = {"--trace", "--plot", "--case", "--loads", "--pv"};
    const size_t n_outputs = 2;
    for (size_t i = 0; i < n_outputs; i++) {
        for (size_t j = i + 1; j < sizeof paths / sizeof *paths; j++) {
            if (output_is_same_file(paths[i], paths[j])) {
                return FAIL(error, "%s would overwrite %s, the file of %s", flags[i], paths[j],
                            flags[j]);
            }
        }
    }
    return true;
}

/* Files are opened before the work, so that a bad path costs no time. */
static bool prepare(run_state *run, const sim_options *options, feeder_error *error)
{
    if (!check_paths(options, error) || !scenario_build(&run->scenario, options, error) ||
        !models_build(&run->models, &run->scenario, error) ||
        !output_open(&run->recordings[0].trace, options->trace_path, error) ||
        !output_open(&run->plot, options->plot_path, error)) {
        return false;
    }
    run->unmet_steps = calloc(run->scenario.grid->n_buses, sizeof *run->unmet_steps);
    return run->unmet_steps || OUT_OF_MEMORY(error);
}

/* Older files are replaced last, once all else has worked. */
static bool simulate(run_state *run, const sim_options *options, feeder_error *error)
{
    batch_entry entries[] = {
        {.variant = {options->controller, options->compliance},
         .watch = record_step,
         .user = &run->recordings[0],
         .unmet_steps = run->unmet_steps},
        {.variant = {CONTROL_NONE, options->compliance},
         .watch = record_step,
         .user = &run->recordings[1]},
    };
    const bool compares = options->controller != CONTROL_NONE;
    const plot_series *uncontrolled = compares ? &run->recordings[1].series : NULL;
    output_file *trace = &run->recordings[0].trace;
    if (!batch_run(&run->scenario, &run->models, compares ? 2 : 1, entries, error) ||
        (options->plot_path &&
         !plot_draw(&run->plot, &run->scenario, &run->recordings[0].series, uncontrolled, error)) ||
        !output_close(trace, error) || !output_close(&run->plot, error)) {
        return false;
    }
    report_run(&run->scenario, &run->models, &entries[0], &entries[compares ? 1 : 0]);
    return output_flush_stdout(error) && output_commit(trace, error) &&
           output_commit(&run->plot, error);
}

bool command_run(const sim_options *options, feeder_error *error)
{
    run_state run = {0};
    const bool done = prepare(&run, options, error) && simulate(&run, options, error);
    free(run.unmet_steps);
    output_release(&run.plot);
    output_release(&run.recordings[0].trace);
    models_release(&run.models);
    scenario_release(&run.scenario);
    return done;
}
