/* Files that appear whole or not at all: written beside their place, then renamed. */
#ifndef SIM_OUTPUT_H
#define SIM_OUTPUT_H

#include <stdbool.h>
#include <stdio.h>

#include "feeder/error.h"

/* All zeros is a file that was not asked for, on which each call does nothing. */
typedef struct output_file {
    FILE *stream;
    const char *path;
    char *target, *draft; /* NULL for a device or a pipe, which is written in place */
} output_file;

/* Remove the drafts if a signal ends the process, and make a file size limit a write error. */
void output_handle_signals(void);

/* `path` may be NULL. At most two files are open at a time. */
bool output_open(output_file *file, const char *path, feeder_error *error);

/* Get every byte onto the disk. */
bool output_close(output_file *file, feeder_error *error);

/* Put a closed file in its place. */
bool output_commit(output_file *file, feeder_error *error);

/* Free the file, and remove it unless it was committed. */
void output_release(output_file *file);

/* Whether both paths are given and lead to one regular file, or are spelled alike. */
bool output_is_same_file(const char *first, const char *second);

bool output_flush_stdout(feeder_error *error);

#endif
