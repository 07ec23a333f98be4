/* The fixed point V = no_load + Z conj(S / V). */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "feeder/limits.h"
#include "flow/state.h"

static const double DEFAULT_TOLERANCE = 1e-10;
static const double SMALLEST_TOLERANCE = 1e-14;

static feeder_case *copy_case(const feeder_case *grid, const feeder_report *report)
{
    feeder_case *copy = feeder_case_allocate(grid->n_buses, grid->n_branches, report);
    for (size_t i = 0; copy != NULL && i < grid->n_buses; i++) {
        copy->buses[i] = grid->buses[i];
    }
    for (size_t k = 0; copy != NULL && k < grid->n_branches; k++) {
        copy->branches[k] = grid->branches[k];
    }
    return copy;
}

feeder_flow *feeder_flow_create(const feeder_case *grid, feeder_error *error)
{
    const feeder_report report = {.error = error};
    const size_t n = grid->n_buses;
    if (n == 0 || n > FEEDER_MAX_BUSES || grid->n_branches > FEEDER_MAX_BRANCHES) {
        feeder_set_error(&report, 0, "a network has 1 to %zu buses and at most %zu branches",
                         FEEDER_MAX_BUSES, FEEDER_MAX_BRANCHES);
        return NULL;
    }
    feeder_flow *flow = calloc(1, sizeof *flow + 5 * n * sizeof(phasor));
    if (flow == NULL) {
        feeder_no_memory(&report);
        return NULL;
    }
    flow->tolerance = DEFAULT_TOLERANCE;
    flow->last = (feeder_solution){flow->storage, flow->storage + n};
    flow->trial = (feeder_solution){flow->storage + 2 * n, flow->storage + 3 * n};
    flow->work = flow->storage + 4 * n;
    flow->grid = copy_case(grid, &report);
    flow->z = flow->grid != NULL ? feeder_impedance_create(grid, &report) : NULL;
    if (flow->z == NULL) {
        feeder_flow_destroy(flow);
        return NULL;
    }
    feeder_flow_reset(flow);
    return flow;
}

void feeder_flow_destroy(feeder_flow *flow)
{
    if (flow != NULL) {
        feeder_impedance_destroy(flow->z);
        feeder_case_destroy(flow->grid);
        free(flow);
    }
}

void feeder_flow_set_tolerance(feeder_flow *flow, double tolerance)
{
    flow->tolerance = fmax(tolerance, SMALLEST_TOLERANCE);
}

void feeder_flow_reset(feeder_flow *flow)
{
    const size_t bytes = flow->grid->n_buses * sizeof(phasor);
    memset(flow->last.power, 0, bytes);
    memcpy(flow->last.voltage, feeder_impedance_no_load(flow->z), bytes);
}

/* Solves for `trial.power` and, if that converges, makes it the last solution. */
static bool iterate(feeder_flow *flow, const phasor *start)
{
    const size_t n = flow->grid->n_buses;
    const feeder_solution trial = flow->trial;
    const phasor *no_load = feeder_impedance_no_load(flow->z);
    const double limit = flow->tolerance * flow->tolerance;
    phasor *change = flow->work;
    const phasor *previous = start;
    for (int iteration = 0; iteration < FEEDER_MAX_ITERATIONS; iteration++) {
        for (size_t i = 0; i < n; i++) {
            change[i] = phasor_conjugate(phasor_divide(trial.power[i], previous[i]));
        }
        feeder_impedance_apply(flow->z, change);
        size_t n_settled = 0; /* a NaN never counts */
        for (size_t i = 0; i < n; i++) {
            const phasor next = phasor_add(no_load[i], change[i]);
            n_settled += phasor_norm(phasor_subtract(next, previous[i])) <= limit;
            trial.voltage[i] = next;
        }
        if (n_settled == n) {
            flow->trial = flow->last;
            flow->last = trial;
            return true;
        }
        previous = trial.voltage;
    }
    return false;
}

/* A last solution close to collapse can be a worse start than none. */
static bool iterate_warm_then_cold(feeder_flow *flow)
{
    return iterate(flow, flow->last.voltage) || iterate(flow, feeder_impedance_no_load(flow->z));
}

bool feeder_flow_solve(feeder_flow *flow, const double *p, const double *q, feeder_error *error)
{
    const feeder_report report = {.error = error};
    const feeder_case *grid = flow->grid;
    phasor total = {0, 0};
    for (size_t i = 0; i < grid->n_buses; i++) {
        const phasor power = grid->buses[i].is_slack ? (phasor){0, 0} : (phasor){p[i], q[i]};
        if (!isfinite(power.re + power.im)) {
            return FEEDER_FAIL(&report, 0, "the injection at bus %ld is not finite",
                               grid->buses[i].number);
        }
        flow->trial.power[i] = power;
        total = phasor_add(total, power);
    }
    return iterate_warm_then_cold(flow) ||
           FEEDER_FAIL(
               &report, 0,
               "the power flow does not converge: a net %s of %.4g per unit is at or beyond "
               "what the network can carry (voltage collapse); check the units of the "
               "powers and impedances",
               total.re > 0 ? "generation" : "load", sqrt(phasor_norm(total)));
}

bool feeder_flow_set_branch(feeder_flow *flow, size_t branch, bool in_service, feeder_error *error)
{
    const feeder_report report = {.error = error};
    if (branch >= flow->grid->n_branches) {
        return FEEDER_FAIL(&report, 0, "there is no branch %zu: the case has %zu", branch + 1,
                           flow->grid->n_branches);
    }
    bool *state = &flow->grid->branches[branch].in_service;
    if (*state == in_service) {
        return true;
    }
    *state = in_service;
    feeder_impedance *z = feeder_impedance_create(flow->grid, &report);
    if (z == NULL) {
        *state = !in_service;
        return false;
    }
    feeder_impedance_destroy(flow->z);
    flow->z = z;
    memcpy(flow->trial.power, flow->last.power, flow->grid->n_buses * sizeof(phasor));
    if (!iterate_warm_then_cold(flow)) {
        feeder_flow_reset(flow);
    }
    return true;
}

void feeder_flow_magnitudes(const feeder_flow *flow, double *vm)
{
    for (size_t i = 0; i < flow->grid->n_buses; i++) {
        vm[i] = sqrt(phasor_norm(flow->last.voltage[i]));
    }
}

void feeder_flow_angles(const feeder_flow *flow, double *va_deg)
{
    for (size_t i = 0; i < flow->grid->n_buses; i++) {
        const phasor v = flow->last.voltage[i];
        va_deg[i] = atan2(v.im, v.re) / FEEDER_RADIANS_PER_DEGREE + 0.0; /* never -0 */
    }
}
