/* What the case's builders and the solver share. */
#ifndef FEEDER_NETWORK_NETWORK_H
#define FEEDER_NETWORK_NETWORK_H

#include "feeder/case.h"
#include "text/report.h"

#define FEEDER_PI 3.14159265358979323846
#define FEEDER_RADIANS_PER_DEGREE (FEEDER_PI / 180)

/* All zeros but for the counts. */
feeder_case *feeder_case_allocate(size_t n_buses, size_t n_branches, const feeder_report *report);

/* False unless every bus has a path to a slack. */
bool feeder_check_connected(const feeder_case *grid, const feeder_report *report);

#endif
