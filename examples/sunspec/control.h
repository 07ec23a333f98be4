/* From the site's readings to the inverters' commands. Input i is inverter i's cap, in percent. */
#ifndef CONTROL_H
#define CONTROL_H

#include "site.h"

#include <sofo/sofo.h>

enum { EXPORT, VOLTAGE, N_OUTPUTS };

struct control {
    sofo_controller *controller;
    double ratings[MAX_INVERTERS], cap_steps[MAX_INVERTERS]; /* As the controller knows them */
    double total_rating;
    uint64_t unread_steps[N_OUTPUTS];
    bool unmet[N_OUTPUTS];
    struct command commands[MAX_INVERTERS]; /* A cap is NaN if there is none to send. */
};

/* If these fail, sofo_last_error() says why. */
bool control_create(struct control *control, const struct options *options);
bool control_step(struct control *control, const struct site *site);

#endif
