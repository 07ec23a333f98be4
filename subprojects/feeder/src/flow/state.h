/* The solver's state, shared by the power flow and its linearization. */
#ifndef FEEDER_FLOW_STATE_H
#define FEEDER_FLOW_STATE_H

#include "feeder/flow.h"
#include "flow/impedance.h"

/* Enough to come within 0.1% of the loading at which the voltage collapses. */
enum { FEEDER_MAX_ITERATIONS = 1000 };

typedef struct feeder_solution {
    phasor *power; /* zero at the slacks */
    phasor *voltage;
} feeder_solution;

struct feeder_flow {
    feeder_case *grid;
    feeder_impedance *z;
    double tolerance;
    feeder_solution last;
    feeder_solution trial; /* becomes `last` when it converges; scratch space between solves */
    phasor *work;
    phasor storage[];
};

#endif
