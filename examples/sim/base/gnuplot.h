/* gnuplot as a child process. No shell is involved, and it never sees the output's path. */
#ifndef SIM_GNUPLOT_H
#define SIM_GNUPLOT_H

#include "base/output.h"

/* The gnuplot terminal for a file of this name, or NULL if there is none. */
const char *gnuplot_terminal(const char *path);

/* Write `text` as a string that gnuplot takes as nothing but text. */
void gnuplot_quote(FILE *script, const char *text);

/* Run a script that was just written to a temporary file, and copy its picture to `picture`. */
bool gnuplot_run(FILE *script, const output_file *picture, feeder_error *error);

#endif
