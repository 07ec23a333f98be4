/* The command line. */
#ifndef OPTIONS_H
#define OPTIONS_H

#include "link.h"

#include <stddef.h>

enum { MAX_INVERTERS = 64, MAX_DEVICES = MAX_INVERTERS + 1 };

struct options {
    /* The inverters, and then the meter if there is one. */
    size_t n_inverters, n_devices;
    const char *labels[MAX_DEVICES];
    struct address addresses[MAX_DEVICES];
    double export_sign; /* Times the meter's power is the export. */

    double max_export, max_voltage; /* Infinite if there is no such limit */
    double voltage_rise, risk, delay;
    double period, timeout, revert;
    double fallback; /* NaN: the largest cap that keeps the export limit under any load */
    const char *checkpoint;
    bool dry_run, lockstep;
};

/* Exits after --help, and with status 2 and a reason if the command line is wrong. */
void options_parse(struct options *options, int argc, char **argv);

#endif
