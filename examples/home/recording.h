/* One day of sun and household load: measured if SOFO_DATA_DIR is set, and synthetic if not. */
#ifndef RECORDING_H
#define RECORDING_H

#include <feeder/day.h>

struct recording {
    feeder_day *sun, *load;
    double full_sun;   /* The value of `sun` at which an array gives its rating */
    double households; /* How many of them `load` is the sum of */
};

/* Says on stderr which day it is. Exits if the day cannot be read. */
struct recording recording_open(const char *sun_date, const char *apartment);
void recording_close(struct recording *recording);

/* From 0 to 1 */
double recording_sun(const struct recording *recording, double second);
double recording_load_watts(const struct recording *recording, double second);

#endif
