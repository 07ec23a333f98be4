/*
 * Exact AC power flow with constant-power injections, and its linearization.
 * Solvers share nothing: use one for each thread. Arrays over buses have the case's n_buses
 * elements, in its order. Powers are in per unit, positive into the network.
 */
#ifndef FEEDER_FLOW_H
#define FEEDER_FLOW_H

#include <stdbool.h>
#include <stddef.h>

#include "feeder/case.h"
#include "feeder/error.h"

typedef struct feeder_flow feeder_flow;

/*
 * Copy the network and factor its admittance matrix; `grid` may be freed afterwards. The solution
 * starts as the no-load voltages. NULL on failure, as for a bus with no path to a slack.
 */
feeder_flow *feeder_flow_create(const feeder_case *grid, feeder_error *error);

/* NULL is allowed. */
void feeder_flow_destroy(feeder_flow *flow);

/*
 * A solve ends once an iteration moves no voltage by more than `tolerance` per unit (default
 * 1e-10). At ordinary loading the error that remains is about a tenth of that.
 */
void feeder_flow_set_tolerance(feeder_flow *flow, double tolerance);

/*
 * Switch a branch, by its index in the case, and factor again, which allocates. On failure
 * nothing changes. An island is a failure, so close one branch before you open another.
 * The last solution follows the new network, or is reset if that cannot carry its injections.
 */
bool feeder_flow_set_branch(feeder_flow *flow, size_t branch, bool in_service, feeder_error *error);

/*
 * Solve for the net injections `p` and `q`, starting from the last solution. Allocates nothing.
 * These are the whole injections: the case's own loads and generators count only if the caller
 * puts them in (feeder_case_injections). Entries at slacks are ignored. On failure the last
 * solution stays.
 */
bool feeder_flow_solve(feeder_flow *flow, const double *p, const double *q, feeder_error *error);

/* Forget the last solution, so that what follows does not depend on earlier solves. */
void feeder_flow_reset(feeder_flow *flow);

/* The last solution at every bus: magnitudes in per unit, angles in degrees. */
void feeder_flow_magnitudes(const feeder_flow *flow, double *vm);
void feeder_flow_angles(const feeder_flow *flow, double *va_deg);

typedef enum feeder_operating_point {
    FEEDER_AT_NO_LOAD,
    FEEDER_AT_LAST_SOLUTION
} feeder_operating_point;

/*
 * d|V|/dP and d|V|/dQ, in per unit, of the buses `meters` to injections at the buses `sources`
 * (bus indices). `dv_dp` and `dv_dq` are n_meters x n_sources, row-major. A slack gives zeros.
 * The last solution stays as it is.
 */
bool feeder_flow_sensitivity(feeder_flow *flow, feeder_operating_point point, size_t n_meters,
                             const size_t *meters, size_t n_sources, const size_t *sources,
                             double *dv_dp, double *dv_dq, feeder_error *error);

#endif
