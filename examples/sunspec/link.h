/* A Modbus TCP connection whose requests end by a deadline, however the other side stalls. */
#ifndef LINK_H
#define LINK_H

#include <modbus.h>
#include <netinet/in.h>
#include <stdbool.h>
#include <stdint.h>

struct address {
    char host[INET_ADDRSTRLEN];
    int port, unit;
};

/* The units behind one port share a link, since many devices take only one connection. */
struct link {
    modbus_t *modbus;
    double deadline; /* On the clock of seconds_now() */
};

enum outcome {
    DONE,
    REFUSED, /* The device is there, and will not do this. */
    FAILED,
};

double seconds_now(void);

bool link_create(struct link *link, const struct address *address);
void link_destroy(struct link *link);

/* Addresses the next requests to `unit`, and gives them `seconds` in all. */
void link_begin(struct link *link, int unit, double seconds);

/* 0 once a request has timed out. */
double link_seconds_left(const struct link *link);

/* These connect if they must. Unless they are DONE, modbus_strerror(errno) says why. */
enum outcome link_read(struct link *link, int start, int count, uint16_t *registers);
enum outcome link_write(struct link *link, int start, int count, const uint16_t *registers);

#endif
