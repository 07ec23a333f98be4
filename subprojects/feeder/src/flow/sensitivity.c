/*
 * The derivative of the fixed point: dV = Z conj((dS - S dV / V) / V). It contracts at the power
 * flow's own rate, on the same factors, and takes one step at no load, where S = 0.
 */
#include <math.h>
#include <string.h>

#include "flow/state.h"

static const double RELATIVE_TOLERANCE = 1e-11;

/* Leaves dV in `trial.voltage`. `power` is NULL at no load. */
static bool differentiate(feeder_flow *flow, const phasor *voltage, const phasor *power,
                          size_t source, phasor direction)
{
    const size_t n = flow->grid->n_buses;
    phasor *dv = flow->trial.voltage;
    phasor *next = flow->work;
    memset(dv, 0, n * sizeof *dv);
    if (flow->grid->buses[source].is_slack) {
        return true;
    }
    for (int iteration = 0; iteration < 2 * FEEDER_MAX_ITERATIONS; iteration++) {
        for (size_t i = 0; i < n; i++) {
            phasor ds = i == source ? direction : (phasor){0, 0};
            if (power != NULL) {
                ds = phasor_subtract(ds,
                                     phasor_multiply(power[i], phasor_divide(dv[i], voltage[i])));
            }
            next[i] = phasor_conjugate(phasor_divide(ds, voltage[i]));
        }
        feeder_impedance_apply(flow->z, next);
        double moved = 0;
        double size = 0;
        for (size_t i = 0; i < n; i++) {
            moved += phasor_norm(phasor_subtract(next[i], dv[i]));
            size += phasor_norm(next[i]);
            dv[i] = next[i];
        }
        if (power == NULL || moved <= RELATIVE_TOLERANCE * RELATIVE_TOLERANCE * size) {
            return isfinite(size);
        }
    }
    return false;
}

static bool check_buses(const feeder_flow *flow, size_t count, const size_t *buses,
                        const feeder_report *report)
{
    for (size_t i = 0; i < count; i++) {
        if (buses[i] >= flow->grid->n_buses) {
            return FEEDER_FAIL(report, 0, "bus index %zu is out of range: the case has %zu buses",
                               buses[i], flow->grid->n_buses);
        }
    }
    return true;
}

bool feeder_flow_sensitivity(feeder_flow *flow, feeder_operating_point point, size_t n_meters,
                             const size_t *meters, size_t n_sources, const size_t *sources,
                             double *dv_dp, double *dv_dq, feeder_error *error)
{
    const feeder_report report = {.error = error};
    if (!check_buses(flow, n_meters, meters, &report) ||
        !check_buses(flow, n_sources, sources, &report)) {
        return false;
    }
    const bool loaded = point == FEEDER_AT_LAST_SOLUTION;
    const phasor *voltage = loaded ? flow->last.voltage : feeder_impedance_no_load(flow->z);
    const phasor directions[] = {{1, 0}, {0, 1}};
    double *const results[] = {dv_dp, dv_dq};
    for (size_t s = 0; s < n_sources; s++) {
        for (size_t d = 0; d < 2; d++) {
            if (!differentiate(flow, voltage, loaded ? flow->last.power : NULL, sources[s],
                               directions[d])) {
                return FEEDER_FAIL(&report, 0,
                                   "the sensitivities do not converge: the network is too close to "
                                   "voltage collapse");
            }
            for (size_t m = 0; m < n_meters; m++) {
                const phasor v = voltage[meters[m]];
                const phasor dv = flow->trial.voltage[meters[m]];
                results[d][m * n_sources + s] =
                    (v.re * dv.re + v.im * dv.im) / sqrt(phasor_norm(v));
            }
        }
    }
    return true;
}
