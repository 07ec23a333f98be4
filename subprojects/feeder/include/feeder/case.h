/*
 * A network and its nominal loads. Powers and impedances are in per unit on `base_mva`, so
 * kW = per unit * base_mva * 1000. Buses and branches are indexed from 0, in the file's order.
 */
#ifndef FEEDER_CASE_H
#define FEEDER_CASE_H

#include <stdbool.h>
#include <stddef.h>

#include "feeder/error.h"

/* The index of no bus. */
#define FEEDER_NO_BUS ((size_t)-1)

typedef struct feeder_bus {
    long number; /* as the file names it */
    bool is_slack;
    double load_p, load_q;             /* nominal, positive when consumed */
    double generation_p, generation_q; /* of the generators in service; 0 at a slack */
    double shunt_g, shunt_b;           /* admittance to ground */
    double slack_vm, slack_va_deg;     /* the voltage that a slack holds; unused elsewhere */
} feeder_bus;

/* A pi section behind an ideal transformer at the `from` end, as in MATPOWER. */
typedef struct feeder_branch {
    size_t from, to;  /* bus indices */
    double r, x;      /* series impedance */
    double b;         /* total charging susceptance */
    double tap;       /* 1 for a line */
    double shift_deg; /* positive when the `to` end lags */
    bool in_service;
} feeder_branch;

/* The owner may change the elements of `buses` and `branches`, for example to close a tie. */
typedef struct feeder_case {
    double base_mva;
    size_t n_buses, n_branches;
    feeder_bus *buses;
    feeder_branch *branches;
    char notice[1024]; /* what the reader assumed or left out: "", or lines that end in '\n' */
} feeder_case;

/*
 * Read a MATPOWER case from a file, or from `size` bytes that messages call `name`.
 * Voltage-controlled generators are refused here; islands by feeder_flow_create.
 * The caller frees the result with feeder_case_destroy. NULL on failure.
 */
feeder_case *feeder_case_read(const char *path, feeder_error *error);
feeder_case *feeder_case_parse(const void *bytes, size_t size, const char *name,
                               feeder_error *error);

/* The 33-bus feeder of Baran and Wu (1989), with its five ties open. Owned by the caller. */
feeder_case *feeder_case_baran_wu(feeder_error *error);

/* NULL is allowed. */
void feeder_case_destroy(feeder_case *grid);

/* The index of the bus with this number, or FEEDER_NO_BUS. A linear search. */
size_t feeder_case_find_bus(const feeder_case *grid, long number);

/* Nominal generation less nominal load, n_buses each: what feeder_flow_solve takes. */
void feeder_case_injections(const feeder_case *grid, double *p, double *q);

/*
 * The branches in service as a forest with a slack at each root. For each of the n_buses, writes
 * the index of its parent and the series impedance of the branch to it; for a slack,
 * FEEDER_NO_BUS and zeros. A parent's index may be above its child's. Taps, charging and shunts
 * are left out. False if the network is not radial (the message names a branch that closes a
 * loop or joins two slacks) or has an island.
 */
bool feeder_case_tree(const feeder_case *grid, size_t *parent, double *r, double *x,
                      feeder_error *error);

#endif
