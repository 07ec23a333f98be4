/* The picture of a run: voltages against the band, and power against available power. */
#ifndef SIM_PLOT_H
#define SIM_PLOT_H

#include "base/output.h"
#include "plant/plant.h"

#define PLOT_BINS 720

/* Two minutes of a run: the extremes of voltage, and sums of the fleet's power in per unit. */
typedef struct plot_bin {
    double n_steps, v_min, v_max, available, p, q;
} plot_bin;

/* Starts as all zeros. */
typedef struct plot_series {
    plot_bin bins[PLOT_BINS];
} plot_series;

void plot_add(plot_series *series, const sim_plant *plant);

/* `uncontrolled` is NULL if there is no controller to compare it with. */
bool plot_draw(const output_file *file, const sim_scenario *scenario, const plot_series *run,
               const plot_series *uncontrolled, feeder_error *error);

#endif
