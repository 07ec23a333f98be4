/* What `run` and `table` both print. */
#ifndef SIM_REPORT_H
#define SIM_REPORT_H

#include "base/json.h"
#include "control/batch.h"

/* The lines that say what was simulated. */
void report_scenario(const sim_scenario *scenario);

/* The member "scenario". */
void report_scenario_json(json_writer *json, const sim_scenario *scenario);

/* A member for each metric, and "ci95" with their intervals if there were several runs. */
void report_metrics_json(json_writer *json, const batch_entry *entry);

/* The result of `run`. Both entries are the same one if there is no controller. */
void report_run(const sim_scenario *scenario, const sim_models *models,
                const batch_entry *controlled, const batch_entry *uncontrolled);

#endif
