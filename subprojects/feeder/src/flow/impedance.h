/*
 * The network as its loads see it: V = no_load + Z I at every bus, where Z inverts the admittance
 * matrix with the slacks grounded, and is held as KLU's factors.
 */
#ifndef FEEDER_FLOW_IMPEDANCE_H
#define FEEDER_FLOW_IMPEDANCE_H

#include "flow/phasor.h"
#include "network/network.h"

typedef struct feeder_impedance feeder_impedance;

feeder_impedance *feeder_impedance_create(const feeder_case *grid, const feeder_report *report);
void feeder_impedance_destroy(feeder_impedance *z);

const phasor *feeder_impedance_no_load(const feeder_impedance *z);

/* Turns injected currents, which must be zero at the slacks, into voltage changes, in place. */
void feeder_impedance_apply(feeder_impedance *z, phasor *vector);

#endif
