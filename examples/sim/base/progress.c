#include "base/progress.h"

#include <math.h>
#include <stdio.h>
#include <time.h>
#include <unistd.h>

#define SECONDS_BETWEEN_UPDATES 0.5
#define LINE_WIDTH 50

static double now(void)
{
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return (double)time.tv_sec + 1e-9 * (double)time.tv_nsec;
}

sim_progress progress_start(double total)
{
    const double time = now();
    return (sim_progress){.on_terminal = isatty(STDERR_FILENO),
                          .total = total,
                          .started = time,
                          .next_update = time + SECONDS_BETWEEN_UPDATES};
}

void progress_add(sim_progress *progress, double work)
{
    progress->done += work;
    if (!progress->on_terminal || now() < progress->next_update) {
        return;
    }
    const double share = progress->done / progress->total;
    const double left = (now() - progress->started) * (1 - share) / share;
    fprintf(stderr, "\rsimulating: %3.0f%%, about %.0f s left    ", floor(100 * share), ceil(left));
    progress->is_shown = true;
    progress->next_update = now() + SECONDS_BETWEEN_UPDATES;
}

void progress_finish(const sim_progress *progress)
{
    if (progress->is_shown) {
        fprintf(stderr, "\r%*s\r", LINE_WIDTH, "");
    }
}
