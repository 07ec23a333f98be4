/* The simulated home. The controller sees only x, the grid meter and whether each car asks. */
#ifndef PLANT_H
#define PLANT_H

#include "recording.h"

#include <stdbool.h>

/* The PV and the battery are in W, and positive as they supply the home. The chargers are in A. */
enum { PV, BATTERY, VAN, CAR, N_DEVICES };

enum {
    PERIOD_SECONDS = 5,
    VOLTS = 230,
    FUSE_WATTS = 25 * VOLTS,
    PV_WATTS = 8000,
    BATTERY_WATTS = 3500,
};

struct plant {
    double second;
    double sun_watts, load_watts, import_watts;
    double stored_wh[N_DEVICES];
    double x[N_DEVICES];
};

double plant_hour(const struct plant *plant);

/* Whether the vehicle is plugged in and not yet full. A charger reports this. */
bool plant_asks(const struct plant *plant, int vehicle);

/* Runs for one period on the setpoint `u`. */
void plant_advance(struct plant *plant, const struct recording *recording, const double *u);

#endif
