/* One SunSpec inverter or meter: finding its models, reading it, and capping its power. What
 * changes about it is told once, on stderr. */
#ifndef DEVICE_H
#define DEVICE_H

#include "link.h"
#include "models.h"

/* How far the walk over the models has come. A slow device may take several steps for it. */
struct walk {
    int next; /* The address of the next model; 0 before the marker is found */
    char name[100];
    struct block blocks[N_ROLES]; /* The best model so far for each role */
};

struct device {
    const char *label;
    struct link *link;
    int unit;
    bool is_meter;

    size_t base_index; /* Where to look for the marker first */
    struct walk walk;
    bool found;
    double rating;   /* In W. It is kept while the device is away, and 0 until it is first found. */
    double cap_step; /* In percent; kept likewise */

    double watts, volts; /* This step's readings, or NaN. `volts` is the highest phase's. */

    enum { UNASKED, OBEYS, REFUSES } obedience;
    bool unsettable[N_QUANTITIES];
    char last_notice[256];
};

struct command {
    double cap;      /* In percent */
    double fallback; /* The cap that follows it, if the device can hold one */
    double revert_seconds;
};

/* Goes on with the walk. The device is `found` once it has shown every model that it needs. */
void device_search(struct device *device);

/* A device that fails to answer one of these is no longer `found`. */
void device_read(struct device *device);
void device_command(struct device *device, struct command command);

/* Whether the device would keep its last cap for ever. */
bool device_lacks_timer(const struct device *device);

#endif
