/* Compliance laws: the share Phi of its active power setpoint that a unit delivers. */
#ifndef SIM_LAW_H
#define SIM_LAW_H

#include <stdbool.h>
#include <stddef.h>

#include "base/rng.h"
#include "feeder/error.h"

typedef enum law_kind { LAW_FULL, LAW_BETA, LAW_MARKOV } law_kind;

typedef struct compliance_law {
    const char *name; /* the text that it was parsed from */
    law_kind kind;
    double shapes[2], range[2]; /* Beta; a uniform law has shapes of 1 */
    double spells[2];           /* Markov: the mean seconds in service, and dropped out */
} compliance_law;

/* Parse full, uniform:LO,HI, beta:A,B:LO,HI or markov:ON,OFF. `text` must outlive the law. */
bool law_parse(const char *text, compliance_law *law, feeder_error *error);

/*
 * Replace each unit's Phi by its value `elapsed` seconds later. INFINITY gives the first draw.
 */
void law_draw(const compliance_law *law, rng *stream, double elapsed, size_t n_units, double *phi);

#endif
