/* A profile while it is being read. Each stage, in a file of its own, fills in more of it. */
#ifndef FEEDER_CSV_TABLE_H
#define FEEDER_CSV_TABLE_H

#include "csv/cell.h"
#include "csv/record.h"
#include "feeder/profile.h"

#define CSV_NO_COLUMN ((size_t)-1)

/* The form of a file is judged from this many rows and bytes at its start. */
enum { CSV_PROBE_ROWS = 400, CSV_PROBE_BYTES = 1 << 20 };

typedef struct csv_column {
    feeder_span name;
    csv_kind kind; /* in the rows that were probed */
    bool taken;    /* as a part of the time, or left out: not data */
    size_t n_numbers;
    feeder_span text; /* its first cell that is not a number */
    size_t text_line;
} csv_column;

typedef struct csv_sample {
    double time;        /* seconds from 1970 on the file's own clock, reading dates day first */
    double month_first; /* the same, reading them month first */
    uint32_t row, line;
    int offset;
} csv_sample;

typedef struct csv_table {
    feeder_report report;
    feeder_profile_options options;
    csv_cursor cursor;
    csv_row row;

    size_t width;  /* of `columns`, and of each row of `values` */
    size_t needed; /* the cells that every row must have */
    csv_column *columns;
    feeder_span header; /* its whole line; empty if there is none */
    size_t header_width;
    size_t date_column, clock_column; /* those written as text */
    char decimal_mark;

    size_t n_rows, capacity;
    csv_sample *samples;
    double *values;  /* NaN where there is no reading */
    csv_stamp style; /* the flags of all stamps together */
} csv_table;

/* The stages, in order. The third leaves the cursor on the first row of data. */
bool csv_find_separator(csv_table *table);
bool csv_find_columns(csv_table *table);
bool csv_find_body(csv_table *table);
bool csv_find_decimal_mark(csv_table *table);
bool csv_read_rows(csv_table *table);
bool csv_settle_stamps(csv_table *table);
bool csv_find_numeric_time(csv_table *table);
bool csv_settle_columns(csv_table *table);

/* Like csv_next into `table->row`, but it ends with the probe; `count` starts at 0. */
bool csv_probe_next(csv_table *table, csv_cursor *cursor, size_t *count);

/* The numbers and times in a row. */
size_t csv_count_data(const csv_row *row);

/* What a column's name says of time. */
typedef struct csv_time_name {
    bool says_time; /* "timestamp", "time [s]" */
    bool spelled;   /* its unit is a whole word: "hour", not "h" */
    double unit;    /* in seconds; 0 if it names none, or says more than a time would */
} csv_time_name;

csv_time_name csv_read_time_name(feeder_span name);

static inline double csv_value(const csv_table *table, size_t row, size_t column)
{
    return table->values[row * table->width + column];
}

#endif
