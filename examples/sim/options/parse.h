/* The command line, read into options and checked as a whole. */
#ifndef SIM_PARSE_H
#define SIM_PARSE_H

#include "options/options.h"

/* Read the arguments after the command's name. */
bool options_parse(sim_command command, int argc, char **argv, sim_options *options,
                   feeder_error *error);

#endif
