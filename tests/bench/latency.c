/* What a real-time host asks: the spread of single steps, and that nothing hides in them. */
#include "fleet.h"
#include "rows.h"

#include <linux/filter.h>
#include <linux/seccomp.h>
#include <math.h>
#include <stddef.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <unistd.h>

enum { AGENTS = 100, STEPS = 1000000, WINDOW = 500, DECAY_STEPS = 400 * WINDOW };

static sofo_controller *real_time_controller(fleet *plant)
{
    sofo_controller *const c = fleet_controller(plant, DENSE, false);
    must(c, sofo_set_backends(c, SOFO_BACKEND_AVX2));
    return c;
}

/* Runs the closed loop and times each step alone. */
static void run(fleet *plant, sofo_controller *c, size_t steps, double *seconds)
{
    double u[2 * AGENTS];
    double x[2 * AGENTS];
    double y[AGENTS];
    for (size_t k = 0; k < steps; ++k) {
        must(c, sofo_get_setpoint(c, u));
        fleet_answer(plant, u, x, y);
        const double start = seconds != NULL ? now() : 0.0;
        must(c, sofo_step_measured(c, x, y));
        if (seconds != NULL) {
            seconds[k] = now() - start;
        }
    }
}

static int ascending(const void *a, const void *b)
{
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

static double quantile(double *values, size_t count, double share)
{
    qsort(values, count, sizeof *values, ascending);
    return values[(size_t)(share * (double)(count - 1))];
}

/* Whether a child survives the steps under a filter that kills it on any system call but exit. */
static bool runs_without_kernel(fleet *plant, sofo_controller *c, bool cheat)
{
    struct sock_filter rules[] = {
        BPF_STMT(BPF_LD | BPF_W | BPF_ABS, offsetof(struct seccomp_data, nr)),
        BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, SYS_exit_group, 0, 1),
        BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ALLOW),
        BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_KILL_PROCESS),
    };
    const struct sock_fprog filter = {sizeof rules / sizeof *rules, rules};
    const pid_t child = fork();
    if (child == 0) {
        if (prctl(PR_SET_DUMPABLE, 0, 0, 0, 0) != 0 ||
            prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0) != 0 ||
            prctl(PR_SET_SECCOMP, SECCOMP_MODE_FILTER, &filter) != 0) {
            _exit(EXIT_FAILURE);
        }
        run(plant, c, cheat ? 1 : STEPS / 10, NULL);
        _exit(cheat && getppid() < 0);
    }
    int status = -1;
    return child > 0 && waitpid(child, &status, 0) == child && status == 0;
}

/* With no sun and no voltage cost, setpoints and moments decay through the denormals' range. */
static double slowdown_in_decay(fleet *plant, double *seconds)
{
    sofo_controller *const c = real_time_controller(plant);
    run(plant, c, WINDOW, NULL);
    memset(plant->targets, 0, sizeof(double) * 2 * AGENTS);
    must(c, sofo_set_input_quadratic(c, NULL, plant->targets));
    must(c, sofo_set_output_quadratic(c, plant->targets, NULL));
    must(c, sofo_set_deadband(c, plant->targets));
    must(c, sofo_set_compliance_memory(c, 100.0));

    /* Each window's fastest of three runs: the machine's noise does not repeat, and denormals do.
     */
    double medians[DECAY_STEPS / WINDOW];
    double start[2 * AGENTS];
    must(c, sofo_get_setpoint(c, start));
    for (int pass = 0; pass < 3; ++pass) {
        must(c, sofo_set_setpoint(c, start));
        run(plant, c, DECAY_STEPS, seconds);
        for (size_t k = 0; k < DECAY_STEPS / WINDOW; ++k) {
            const double median = quantile(seconds + k * WINDOW, WINDOW, 0.5);
            medians[k] = pass == 0 ? median : fmin(medians[k], median);
        }
    }
    sofo_destroy(c);
    const double first = medians[0];
    return quantile(medians, DECAY_STEPS / WINDOW, 1.0) / first;
}

void measure_latency(void)
{
    fleet *const plant = fleet_create(AGENTS, AGENTS);
    sofo_controller *const c = real_time_controller(plant);
    double *const seconds = allocate(STEPS, sizeof *seconds);
    const size_t allocations = plant->allocations;
    run(plant, c, STEPS, seconds);
    report("allocations", 0, (double)(plant->allocations - allocations));
    report("latency_median", 0, quantile(seconds, STEPS, 0.5));
    report("latency_p999", 0, quantile(seconds, STEPS, 0.999));
    report("latency_max", 0, quantile(seconds, STEPS, 1.0));
    /* The filter must also catch a call that is made on purpose, or it proves nothing. */
    report("free_of_system_calls", 0,
           runs_without_kernel(plant, c, false) && !runs_without_kernel(plant, c, true));
    report("decay_slowdown", 0, slowdown_in_decay(plant, seconds));
    sofo_destroy(c);
    fleet_destroy(plant);
    free(seconds);
}
