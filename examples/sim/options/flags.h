/* The flags: one table, which both the parser and --help read. */
#ifndef SIM_FLAGS_H
#define SIM_FLAGS_H

#include <stddef.h>

#include "options/options.h"

typedef struct sim_flag sim_flag;

/* Store `value` in the options. A failure says what was expected. */
typedef bool flag_reader(const sim_flag *flag, const char *value, sim_options *options,
                         feeder_error *error);

/* A row without a name is a heading, and one without help ends the table. */
struct sim_flag {
    const char *name;
    const char *value; /* how --help shows it; NULL for a switch */
    const char *help;
    unsigned commands;
    flag_reader *read;
    size_t offset; /* of its field in sim_options */
    double min, max;
};

extern const sim_flag FLAGS[];

flag_reader read_switch, read_text, read_number, read_whole, read_choice, read_law, read_curve,
    read_step_size, read_weights, read_band, read_time, read_plot_path;

/* Print the help of one command, or of the tool if `name` is NULL. */
void help_print(const char *name, unsigned commands);

#endif
