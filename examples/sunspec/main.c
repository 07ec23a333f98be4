/* Keeps a site's export and voltage within limits, by capping SunSpec inverters over Modbus TCP.
 * Each step prints a row of CSV. See doc/sunspec.md. */
#include "control.h"
#include "store.h"

#include <inttypes.h>
#include <math.h>
#include <signal.h>
#include <stdio.h>
#include <time.h>

enum { STEPS_BETWEEN_CHECKPOINTS = 30 };

static volatile sig_atomic_t stopping;

static void stop(int signal_number)
{
    stopping = signal_number;
}

/* A closed terminal or pipe also ends the host in good order, unless nohup or the like says not. */
static void catch_signals(void)
{
    static const int signals[] = {SIGINT, SIGTERM, SIGHUP, SIGPIPE};
    const struct sigaction action = {.sa_handler = stop};
    for (size_t k = 0; k < sizeof signals / sizeof *signals; k++) {
        struct sigaction inherited;
        if (sigaction(signals[k], NULL, &inherited) == 0 && inherited.sa_handler != SIG_IGN) {
            sigaction(signals[k], &action, NULL);
        }
    }
}

static bool await_line(void)
{
    int next = 0;
    while (!stopping && next != '\n' && next != EOF) {
        next = getchar();
    }
    return !stopping && next == '\n';
}

/* A step that ran late moves the later ones, so that the inverters always get time to answer. */
static bool await_period(double period, double *last_start)
{
    const double due = *last_start + period;
    const struct timespec until = {.tv_sec = (time_t)due, .tv_nsec = (long)(1e9 * fmod(due, 1))};
    if (!stopping) {
        clock_nanosleep(CLOCK_MONOTONIC, TIMER_ABSTIME, &until, NULL);
    }
    *last_start = seconds_now();
    return !stopping;
}

static void print_header(const struct options *options)
{
    printf("step,export_w,highest_v");
    for (size_t i = 1; i <= options->n_inverters; i++) {
        printf(",power%zu_w,cap%zu_percent", i, i);
    }
    printf("\n");
}

static void print_cell(double value)
{
    if (isnan(value)) {
        printf(",");
    } else {
        printf(",%.8g", value + 0.0); /* Adding zero turns -0 into 0. */
    }
}

static void print_row(uint64_t step, const struct site *site, const struct control *control)
{
    printf("%" PRIu64, step);
    print_cell(site_export(site));
    print_cell(site_highest_voltage(site));
    for (size_t i = 0; i < site->options->n_inverters; i++) {
        print_cell(site->devices[i].watts);
        print_cell(control->commands[i].cap);
    }
    printf("\n");
}

static void take_step(struct site *site, struct control *control)
{
    const struct options *options = site->options;
    site_renew_time(site);
    site_read(site);
    if (!control_step(control, site)) {
        /* Nothing is sent, so if this lasts, the revert timers run out. */
        fprintf(stderr, "No step: %s\n", sofo_last_error(control->controller));
        for (size_t i = 0; i < options->n_inverters; i++) {
            control->commands[i].cap = NAN;
        }
    }
    if (!options->dry_run) {
        site_command(site, control->commands);
    }
    site_search(site);

    uint64_t step = 0;
    sofo_get_step_count(control->controller, &step);
    if (options->checkpoint && !options->dry_run && step % STEPS_BETWEEN_CHECKPOINTS == 0) {
        store_save(control->controller, options->checkpoint); /* A full disk stops no control. */
    }
    print_row(step, site, control);
}

/* The caps stay until their timers run out, which bridges a restart. An inverter that has no timer
 * gets its fallback now. */
static void leave(struct site *site, struct control *control)
{
    for (size_t i = 0; i < site->options->n_inverters; i++) {
        struct command *command = &control->commands[i];
        command->cap = device_lacks_timer(&site->devices[i]) ? command->fallback : NAN;
    }
    site_renew_time(site);
    site_command(site, control->commands);
}

static bool run(struct site *site, struct control *control)
{
    const struct options *options = site->options;
    const bool saves = options->checkpoint && !options->dry_run;
    /* Saving at once shows a wrong path now, and not at the first restart. */
    if ((options->checkpoint && !store_load(control->controller, options->checkpoint)) ||
        (saves && !store_save(control->controller, options->checkpoint))) {
        return false;
    }
    site_renew_time(site);
    site_search(site);
    print_header(options);
    double last_start = seconds_now() - options->period;
    while (options->lockstep ? await_line() : await_period(options->period, &last_start)) {
        take_step(site, control);
    }
    if (!options->dry_run) {
        leave(site, control);
    }
    return !saves || store_save(control->controller, options->checkpoint);
}

int main(int argc, char **argv)
{
    static struct options options;
    static struct site site;
    static struct control control;
    options_parse(&options, argc, argv);
    setvbuf(stdout, NULL, _IOLBF, 0);
    catch_signals();

    bool ran = false;
    if (!site_create(&site, &options)) {
        perror("Cannot set up libmodbus");
    } else if (!control_create(&control, &options)) {
        fprintf(stderr, "Cannot set up the controller: %s\n", sofo_last_error(control.controller));
    } else {
        ran = run(&site, &control);
    }
    sofo_destroy(control.controller);
    site_destroy(&site);
    return ran ? 0 : 1;
}
