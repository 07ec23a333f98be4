#include "plant/scenario.h"

#include <math.h>
#include <stdlib.h>

#include "base/text.h"

feeder_case *scenario_read_case(const sim_options *options, feeder_error *error)
{
    feeder_case *grid = options->case_path ? feeder_case_read(options->case_path, error)
                                           : feeder_case_baran_wu(error);
    if (grid) {
        notify("%s", grid->notice);
    }
    return grid;
}

static bool has_open_branch(const feeder_case *grid)
{
    for (size_t i = 0; i < grid->n_branches; i++) {
        if (!grid->branches[i].in_service) {
            return true;
        }
    }
    return false;
}

bool scenario_build(sim_scenario *scenario, const sim_options *options, feeder_error *error)
{
    *scenario = (sim_scenario){
        .options = options,
        .case_name = options->case_path ? options->case_path : "embedded Baran-Wu",
        .grid = scenario_read_case(options, error),
        .n_steps = (size_t)ceil(FEEDER_SECONDS_PER_DAY / options->period - 1e-6),
    };
    if (!scenario->grid) {
        return false;
    }
    if (isfinite(options->close_ties) && !has_open_branch(scenario->grid)) {
        return FAIL(error, "--close-ties: %s has no open branch", scenario->case_name);
    }
    if (isfinite(options->close_ties) &&
        options->close_ties > scenario_time(scenario, scenario->n_steps - 1)) {
        return FAIL(error, "--close-ties: that is after the day's last step");
    }
    scenario->kw_per_unit = scenario->grid->base_mva * 1000;
    return scenario_add_sites(scenario, error) && scenario_add_loads(scenario, error) &&
           scenario_add_pv(scenario, error);
}

void scenario_release(sim_scenario *scenario)
{
    feeder_case_destroy(scenario->grid);
    scenario_release_source(&scenario->loads);
    scenario_release_source(&scenario->pv);
    free(scenario->bus_loads);
    free(scenario->load_samples);
    free(scenario->available);
    free(scenario->unit_buses);
    free(scenario->meter_buses);
}

double scenario_time(const sim_scenario *scenario, size_t step)
{
    return (double)step * scenario->options->period;
}

bool scenario_closes_ties(const sim_scenario *scenario, size_t step)
{
    const double time = scenario->options->close_ties;
    return scenario_time(scenario, step) >= time &&
           (step == 0 || scenario_time(scenario, step - 1) < time);
}

void scenario_injections(const sim_scenario *scenario, size_t step, double *scratch, double *p,
                         double *q)
{
    const double *sample = scratch;
    if (scenario->load_samples) {
        sample = scenario->load_samples + step * scenario->n_columns;
    } else {
        feeder_day_sample(scenario->loads.day, scenario_time(scenario, step), scratch);
    }
    for (size_t i = 0; i < scenario->grid->n_buses; i++) {
        const bus_load *load = &scenario->bus_loads[i];
        p[i] = scenario->grid->buses[i].generation_p - load->p * sample[load->column];
        q[i] = scenario->grid->buses[i].generation_q - load->q * sample[load->column];
    }
}
