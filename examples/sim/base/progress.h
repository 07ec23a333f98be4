/* A progress line on stderr, once the work has taken a while, and only on a terminal. */
#ifndef SIM_PROGRESS_H
#define SIM_PROGRESS_H

#include <stdbool.h>

typedef struct sim_progress {
    bool on_terminal, is_shown;
    double total, done;
    double started, next_update; /* seconds */
} sim_progress;

sim_progress progress_start(double total);
void progress_add(sim_progress *progress, double work);
void progress_finish(const sim_progress *progress);

#endif
