#include "link.h"

#include "site.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>

/* A silent inverter delays all the others by the timeout, so it is not tried on every cycle. */
enum { TIMEOUT_US = 250000, CYCLES_BETWEEN_TRIES = 25 };

bool link_open(struct link *link, const char *address)
{
    *link = (struct link){.address = address};
    char host[256];
    const char *colon = strrchr(address, ':');
    if (!colon || colon == address || colon - address >= (long)sizeof host) {
        return false;
    }
    snprintf(host, sizeof host, "%.*s", (int)(colon - address), address);
    link->modbus = modbus_new_tcp_pi(host, colon + 1);
    return link->modbus && modbus_set_slave(link->modbus, UNIT_ID) == 0 &&
           modbus_set_response_timeout(link->modbus, 0, TIMEOUT_US) == 0;
}

void link_close(struct link *link)
{
    modbus_close(link->modbus);
    modbus_free(link->modbus);
}

/* Closing the socket makes sure that a late answer is never taken for a later request's. */
static void drop(struct link *link)
{
    if (!link->reported_down) {
        fprintf(stderr, "%s is down: %s\n", link->address, modbus_strerror(errno));
    }
    modbus_close(link->modbus);
    link->connected = false;
    link->reported_down = true;
    link->cycles_to_wait = CYCLES_BETWEEN_TRIES;
}

void link_write(struct link *link, double kw, double kvar)
{
    if (link->cycles_to_wait > 0) {
        link->cycles_to_wait--;
        return;
    }
    const uint16_t registers[] = {[SET_KW] = to_register(kw), [SET_KVAR] = to_register(kvar)};
    link->connected = link->connected || modbus_connect(link->modbus) == 0;
    if (!link->connected ||
        modbus_write_registers(link->modbus, 0, N_HOLDING_REGISTERS, registers) < 0) {
        drop(link);
    }
}

bool link_read(struct link *link, struct reading *reading)
{
    uint16_t registers[N_INPUT_REGISTERS];
    if (!link->connected) {
        return false;
    }
    if (modbus_read_input_registers(link->modbus, 0, N_INPUT_REGISTERS, registers) < 0) {
        drop(link);
        return false;
    }
    if (link->reported_down) {
        fprintf(stderr, "%s is back\n", link->address);
        link->reported_down = false;
    }
    *reading = (struct reading){
        .kw = from_register(registers[READ_KW]),
        .kvar = from_register(registers[READ_KVAR]),
        .volts = from_register(registers[READ_VOLTS]),
        .available_kw = fmax(0, from_register(registers[READ_AVAILABLE_KW])),
    };
    return true;
}
