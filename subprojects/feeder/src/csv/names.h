/* What the name of a column says of time, of units and of identity. */
#ifndef FEEDER_CSV_NAMES_H
#define FEEDER_CSV_NAMES_H

#include "text/words.h"

typedef struct csv_time_name {
    bool says_time; /* "timestamp", "time [s]" */
    bool spelled;   /* its unit is a whole word: "hour", not "h" */
    double unit;    /* in seconds; 0 if it names none, or says more than a time would */
} csv_time_name;

csv_time_name csv_read_time_name(feeder_span name);

/* A unit of power or of energy. */
typedef struct csv_unit {
    double in_kw; /* or in kWh; 0 if there is no such unit */
    bool is_energy;
} csv_unit;

csv_unit csv_read_unit(feeder_span name);

/* "Meter Id", "Postcode": a number under such a name is no measurement. */
bool csv_names_identifier(feeder_span name);

/* Those, flags and notes, whose cells may be numbers and words by turns. */
bool csv_names_remark(feeder_span name);

/* Identifiers, flags and parts of a date. */
bool csv_names_label(feeder_span name);

/* Identifiers, and "Meter" or "Channel", which may head either whose reading it is or the reading.
 */
bool csv_names_source(feeder_span name);

#endif
