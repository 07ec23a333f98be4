/* What one cell can hold. */
#ifndef FEEDER_CSV_CELL_H
#define FEEDER_CSV_CELL_H

#include "text/decode.h"

/* `mark` is the decimal mark, '.' or ','; the other one may separate thousands. */
bool csv_number(feeder_span cell, char mark, double *value);

/* Empty, or a usual way to write "no reading". */
bool csv_is_missing(feeder_span cell);

/* A date, a time of day, or both. Of an interval, its start. */
typedef struct csv_stamp {
    bool has_date, has_clock, has_offset;
    bool dotted, short_year, no_year, is_utc;
    bool is_interval; /* "06:00-07:00" is one, and has an offset too: only a whole file can tell */
    double day_first, month_first; /* day numbers by each reading of 01/02/2024; NaN if none */
    double clock;                  /* seconds after midnight */
    int offset;                    /* minutes ahead of UTC */
} csv_stamp;

bool csv_parse_stamp(feeder_span cell, csv_stamp *stamp);

/* Sums up the flags of many stamps. Midnight is no clock, and a doubtful offset is none. */
void csv_merge_style(csv_stamp *style, const csv_stamp *stamp);

typedef enum csv_kind { CSV_MISSING, CSV_NUMBER, CSV_STAMP, CSV_TEXT } csv_kind;

csv_kind csv_classify(feeder_span cell);

#endif
