/* All the devices. Each link has a thread of its own, and each device one allowance of time for a
 * step, so a device that stalls costs the others that much at most. */
#ifndef SITE_H
#define SITE_H

#include "device.h"
#include "options.h"

struct site {
    const struct options *options;
    size_t n_links;
    struct link links[MAX_DEVICES];
    struct device devices[MAX_DEVICES]; /* In the order of options->addresses */
    double seconds_left[MAX_DEVICES];
    size_t first_turns[MAX_DEVICES]; /* For each link, the device at which a round starts */
    const struct command *commands;
};

bool site_create(struct site *site, const struct options *options);
void site_destroy(struct site *site);

/* Gives each device a new allowance, which the three calls below draw on. */
void site_renew_time(struct site *site);

/* Reads the devices that have been found. */
void site_read(struct site *site);

/* Sends each inverter its command, unless the cap is NaN. */
void site_command(struct site *site, const struct command *commands);

/* Looks for the other devices. Call it last in a step, so that they hold up no cap. */
void site_search(struct site *site);

/* In W and V; NaN without a reading. */
double site_export(const struct site *site);
double site_highest_voltage(const struct site *site);

#endif
