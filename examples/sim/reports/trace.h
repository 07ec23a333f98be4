/* Every step of a run as CSV. It holds only numbers and names of our own, so no formulas. */
#ifndef SIM_TRACE_H
#define SIM_TRACE_H

#include "base/output.h"
#include "plant/plant.h"

/* Write this step's row, after the header at the first. */
bool trace_add(const output_file *file, const sim_plant *plant, feeder_error *error);

#endif
