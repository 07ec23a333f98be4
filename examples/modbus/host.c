/* Keeps a line's voltage below its limit with the least curtailment, over Modbus TCP. It goes on
 * while an inverter is silent, and resumes from its checkpoint after a restart. Each step prints a
 * row of CSV: the step count, then each inverter's voltage and its next P and Q. */
#include "link.h"
#include "site.h"
#include "store.h"

#include <signal.h>
#include <sofo/sofo.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

enum { N_INPUTS = 2 * N_INVERTERS, STEPS_BETWEEN_CHECKPOINTS = 10 };

#define VOLTAGE_LIMIT 246.0

struct host {
    sofo_controller *controller;
    struct link links[N_INVERTERS];
    struct timespec period;
    double available_kw[N_INVERTERS];
    double volts[N_INVERTERS];
};

static volatile sig_atomic_t stopping;

static void stop(int signal_number)
{
    stopping = signal_number;
}

/* Each inverter should give all that the sun offers, and can give no more. */
static sofo_status follow_the_sun(struct host *host)
{
    double targets[N_INPUTS] = {0};
    for (size_t k = 0; k < N_INVERTERS; k++) {
        targets[2 * k] = host->available_kw[k];
    }
    const sofo_status status = sofo_set_input_quadratic(host->controller, NULL, targets);
    if (status != SOFO_OK) {
        return status;
    }
    return sofo_set_projection_inverters(host->controller, NULL, host->available_kw, NULL, NULL,
                                         NULL);
}

static int32_t exchange(void *user, uint64_t step, const double *u, double *x, double *y)
{
    (void)step;
    struct host *host = user;
    for (size_t k = 0; k < N_INVERTERS; k++) {
        link_write(&host->links[k], u[2 * k], u[2 * k + 1]);
    }
    nanosleep(&host->period, NULL);
    for (size_t k = 0; k < N_INVERTERS; k++) {
        /* Without an answer x and y stay NaN, which holds this inverter and no other. */
        struct reading reading;
        if (link_read(&host->links[k], &reading)) {
            x[2 * k] = reading.kw;
            x[2 * k + 1] = reading.kvar;
            y[k] = reading.volts;
            host->available_kw[k] = reading.available_kw;
        }
        host->volts[k] = y[k];
    }
    return follow_the_sun(host) == SOFO_OK ? 0 : -1;
}

static bool configure(struct host *host)
{
    size_t parents[N_INVERTERS], nodes[N_INVERTERS];
    double ratings[N_INVERTERS], limits[N_INVERTERS], weights[N_INPUTS], deadband[N_INPUTS];
    uint8_t compliant[N_INPUTS];
    for (size_t k = 0; k < N_INVERTERS; k++) {
        parents[k] = k == 0 ? SOFO_NO_PARENT : k - 1;
        nodes[k] = k;
        ratings[k] = host->available_kw[k] = RATING_KVA;
        limits[k] = VOLTAGE_LIMIT;
    }
    for (size_t i = 0; i < N_INPUTS; i++) {
        const bool is_q = i % 2 == 1;
        weights[i] = is_q ? 1 : 4;
        compliant[i] = is_q;
        deadband[i] = 0.5; /* Well above a register's 0.01 */
    }
    sofo_controller *c = host->controller;
    return sofo_set_sensitivity_radial(c, N_INVERTERS, parents, volts_per_kw, volts_per_kvar, nodes,
                                       nodes) == SOFO_OK &&
           sofo_set_projection_inverters(c, NULL, NULL, NULL, NULL, ratings) == SOFO_OK &&
           sofo_set_input_quadratic(c, weights, NULL) == SOFO_OK &&
           sofo_set_limits(c, NULL, limits) == SOFO_OK &&
           sofo_set_compliant_inputs(c, compliant) == SOFO_OK &&
           sofo_set_deadband(c, deadband) == SOFO_OK && sofo_set_step_size_auto(c) == SOFO_OK &&
           sofo_set_measurement(c, exchange, host) == SOFO_OK;
}

/* Returns the step count that it printed. */
static uint64_t print_row(const struct host *host)
{
    uint64_t count = 0;
    double u[N_INPUTS];
    sofo_get_step_count(host->controller, &count);
    sofo_get_setpoint(host->controller, u);
    printf("%llu", (unsigned long long)count);
    for (size_t k = 0; k < N_INVERTERS; k++) {
        printf(",%.2f,%.6f,%.6f", host->volts[k], u[2 * k], u[2 * k + 1]);
    }
    printf("\n");
    fflush(stdout);
    return count;
}

static bool control(struct host *host, const char *checkpoint)
{
    if (!configure(host)) {
        fprintf(stderr, "%s\n", sofo_last_error(host->controller));
        return false;
    }
    if (!store_load(host->controller, checkpoint)) {
        return false;
    }
    print_row(host);
    while (!stopping) {
        const sofo_status status = sofo_step(host->controller);
        if (status < 0) {
            fprintf(stderr, "%s\n", sofo_last_error(host->controller));
        } else if (status == SOFO_OK && print_row(host) % STEPS_BETWEEN_CHECKPOINTS == 0) {
            store_save(host->controller, checkpoint); /* A full disk must not stop the control. */
        }
    }
    return store_save(host->controller, checkpoint);
}

static bool parse_arguments(struct host *host, int argc, char **argv)
{
    if (argc != 3 + N_INVERTERS) {
        return false;
    }
    char *end = NULL;
    const long ms = strtol(argv[2], &end, 10);
    host->period = (struct timespec){.tv_sec = ms / 1000, .tv_nsec = ms % 1000 * 1000000};
    bool valid = *end == '\0' && ms > 0;
    for (size_t k = 0; k < N_INVERTERS; k++) {
        valid = valid && link_open(&host->links[k], argv[3 + k]);
        host->volts[k] = NAN;
    }
    return valid;
}

int main(int argc, char **argv)
{
    struct host host = {0};
    int exit_code = 1;
    signal(SIGINT, stop);
    signal(SIGTERM, stop);
    if (!parse_arguments(&host, argc, argv)) {
        fprintf(stderr, "Usage: modbus-host CHECKPOINT PERIOD_MS HOST:PORT HOST:PORT HOST:PORT\n");
        exit_code = 2;
    } else if (sofo_create(N_INPUTS, N_INVERTERS, &host.controller) != SOFO_OK) {
        fprintf(stderr, "Out of memory\n");
    } else if (control(&host, argv[1])) {
        exit_code = 0;
    }
    sofo_destroy(host.controller);
    for (size_t k = 0; k < N_INVERTERS; k++) {
        link_close(&host.links[k]);
    }
    return exit_code;
}
