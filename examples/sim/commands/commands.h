/* The tool's commands. Each prints its result on stdout. */
#ifndef SIM_COMMANDS_H
#define SIM_COMMANDS_H

#include "options/options.h"

bool command_inspect(const sim_options *options, feeder_error *error);
bool command_powerflow(const sim_options *options, feeder_error *error);
bool command_run(const sim_options *options, feeder_error *error);
bool command_table(const sim_options *options, feeder_error *error);

#endif
