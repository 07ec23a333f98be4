/* A Modbus TCP connection to one inverter, which comes back by itself after a failure. */
#ifndef MODBUS_LINK_H
#define MODBUS_LINK_H

#include <modbus.h>
#include <stdbool.h>

struct link {
    const char *address;
    modbus_t *modbus;
    bool connected;
    bool reported_down;
    int cycles_to_wait;
};

struct reading {
    double kw, kvar, volts, available_kw;
};

/* Takes an address as HOST:PORT, and does not connect yet. */
bool link_open(struct link *link, const char *address);
void link_close(struct link *link);

/* Starts a cycle: sends the setpoint, connecting first if it is time to. */
void link_write(struct link *link, double kw, double kvar);

/* Ends a cycle. It fails if the write did, since the reading would answer an older setpoint. */
bool link_read(struct link *link, struct reading *reading);

#endif
