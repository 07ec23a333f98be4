/* What a real-time host asks: the spread of single steps, and that nothing hides in them. */
#include "fleet.h"
#include "rows.h"

#include <linux/filter.h>
#include <linux/seccomp.h>
#include <math.h>
#include <stddef.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/prctl.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

enum { AGENTS = 100, STEPS = 1000000, WINDOW = 100, DECAY_STEPS = 200000 };

/* A real-time host waits for the clock on the wall. */
static double now(void)
{
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return (double)time.tv_sec + 1e-9 * (double)time.tv_nsec;
}

static sofo_controller *real_time_controller(fleet *plant, bool limits)
{
    sofo_controller *const c = fleet_controller(plant, DENSE, limits);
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

/* With no voltage cost, Q rests at 0, and P goes to `targets` from full output. */
static sofo_controller *aimed_at(fleet *plant, const double *targets)
{
    const double zeros[2 * AGENTS] = {0};
    sofo_controller *const c = real_time_controller(plant, false);
    must(c, sofo_set_input_quadratic(c, NULL, targets));
    must(c, sofo_set_output_quadratic(c, zeros, NULL));
    must(c, sofo_set_deadband(c, zeros));
    must(c, sofo_set_compliance_memory(c, 10.0));
    return c;
}

/*
 * At a target of 0, setpoints and variances decay through the range of the denormals. A twin that
 * does not decay steps in turn with it, so that the machine's changes of pace cancel.
 */
static double slowdown_in_decay(fleet *plant)
{
    const double zeros[2 * AGENTS] = {0};
    sofo_controller *const decaying = aimed_at(plant, zeros);
    sofo_controller *const steady = aimed_at(plant, plant->targets);
    double worst = 0.0;
    for (size_t done = 0; done < DECAY_STEPS; done += WINDOW) {
        double ratios[WINDOW];
        for (size_t k = 0; k < WINDOW; ++k) {
            double seconds[2];
            run(plant, decaying, 1, &seconds[0]);
            run(plant, steady, 1, &seconds[1]);
            ratios[k] = seconds[0] / seconds[1];
        }
        worst = fmax(worst, quantile(ratios, WINDOW, 0.5));
    }
    sofo_destroy(decaying);
    sofo_destroy(steady);
    return worst;
}

static void report_on(const char *method, const char *name, double value)
{
    char key[64];
    (void)snprintf(key, sizeof key, "%s_%s", method, name);
    report(key, 0, value);
}

static void measure_method(const char *method, fleet *plant, sofo_controller *c)
{
    double *const seconds = allocate(STEPS, sizeof *seconds);
    const size_t allocations = plant->allocations;
    run(plant, c, STEPS, seconds);
    report_on(method, "allocations", (double)(plant->allocations - allocations));
    report_on(method, "latency_median", quantile(seconds, STEPS, 0.5));
    report_on(method, "latency_p999", quantile(seconds, STEPS, 0.999));
    report_on(method, "latency_max", quantile(seconds, STEPS, 1.0));
    /* The filter must also catch a call that is made on purpose, or it proves nothing. */
    report_on(method, "free_of_system_calls",
              runs_without_kernel(plant, c, false) && !runs_without_kernel(plant, c, true));
    sofo_destroy(c);
    free(seconds);
}

void measure_latency(void)
{
    fleet *const plant = fleet_create(AGENTS, AGENTS);
    measure_method("stochastic", plant, real_time_controller(plant, false));
    report("decay_slowdown", 0, slowdown_in_decay(plant));

    plant->loads = MOVING_LOAD;
    sofo_controller *const c = real_time_controller(plant, true);
    must(c, sofo_set_method(c, SOFO_METHOD_PREDICTIVE));
    must(c, sofo_set_step_size_auto(c));
    measure_method("predictive", plant, c);
    fleet_destroy(plant);
}
