#include "plant.h"

#include <math.h>

#define PERIOD_HOURS (PERIOD_SECONDS / 3600.0)

static const double capacity_wh[N_DEVICES] = {[BATTERY] = 10000, [VAN] = 30000, [CAR] = 15000};
static const double arrival_hour[N_DEVICES] = {[VAN] = 0, [CAR] = 18};

double plant_hour(const struct plant *plant)
{
    return plant->second / 3600;
}

bool plant_asks(const struct plant *plant, int vehicle)
{
    return plant_hour(plant) >= arrival_hour[vehicle] &&
           plant->stored_wh[vehicle] < capacity_wh[vehicle];
}

void plant_advance(struct plant *plant, const struct recording *recording, const double *u)
{
    double *x = plant->x, *stored = plant->stored_wh;
    plant->sun_watts = PV_WATTS * recording_sun(recording, plant->second);
    plant->load_watts = recording_load_watts(recording, plant->second);

    x[PV] = fmin(u[PV], plant->sun_watts);
    const double most_out = stored[BATTERY] / PERIOD_HOURS;
    const double most_in = (capacity_wh[BATTERY] - stored[BATTERY]) / PERIOD_HOURS;
    x[BATTERY] = fmin(fmax(u[BATTERY], -most_in), most_out);
    stored[BATTERY] -= x[BATTERY] * PERIOD_HOURS;
    for (int vehicle = VAN; vehicle <= CAR; vehicle++) {
        x[vehicle] = plant_asks(plant, vehicle) ? u[vehicle] : 0;
        stored[vehicle] += VOLTS * x[vehicle] * PERIOD_HOURS;
    }

    plant->import_watts = plant->load_watts - x[PV] - x[BATTERY] + VOLTS * (x[VAN] + x[CAR]);
    plant->second += PERIOD_SECONDS;
}
