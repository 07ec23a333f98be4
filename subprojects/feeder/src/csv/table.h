/* A profile while it is being read. Each stage, in a file of its own, fills in more of it. */
#ifndef FEEDER_CSV_TABLE_H
#define FEEDER_CSV_TABLE_H

#include "csv/cell.h"
#include "csv/names.h"
#include "csv/record.h"
#include "feeder/profile.h"

#define CSV_NO_COLUMN ((size_t)-1)

/* The form of a file is judged from this many rows and bytes at its start. */
enum { CSV_PROBE_ROWS = 400, CSV_PROBE_BYTES = 1 << 20 };

typedef struct csv_column {
    feeder_span name;
    feeder_span unit; /* what else may name its unit */
    csv_kind kind;    /* in the rows that were probed */
    csv_stamp style;  /* the flags of the stamps in those rows */
    bool takes_words; /* as missing readings */
    bool is_remark;   /* it mixes numbers and words, and so is text */
    bool taken;       /* as a part of the time, or left out: not data */
    size_t n_numbers;
    feeder_span text; /* its first cell that is not a number */
    size_t text_line;
} csv_column;

typedef struct csv_sample {
    double time;        /* seconds from 1970 on the file's own clock, reading dates day first */
    double month_first; /* the same, reading them month first */
    uint32_t row, line;
    uint32_t start;  /* of its row in the text */
    uint32_t series; /* whose readings these are, where the rows take turns */
    int offset;
} csv_sample;

typedef struct csv_table {
    feeder_report report;
    feeder_profile_options options;
    const char *text;
    csv_cursor cursor;
    csv_row row;

    size_t width;  /* of `columns`, and of each row of `values` */
    size_t needed; /* the cells that every row must have */
    csv_column *columns;
    feeder_span header; /* its whole line; empty if there is none */
    size_t header_width;
    feeder_span title;       /* the line above the header */
    feeder_span stated_unit; /* by a line above the header, for all columns */
    bool has_blocks;         /* the header, or one like it, comes again */
    feeder_date_order stated_order;
    size_t date_column, clock_column; /* those written as text */
    char decimal_mark;

    size_t n_rows, capacity;
    csv_sample *samples;
    double *values;  /* NaN where there is no reading */
    csv_stamp style; /* the flags of all stamps together */

    bool has_many_series;         /* once rearranged */
    char layout[128], clock[256]; /* in words, for the user */
    struct csv_kept_text *kept;
} csv_table;

/* The stages, in order. The third leaves the cursor on the first row of data, and runs the fourth.
 */
bool csv_find_separator(csv_table *table);
bool csv_find_columns(csv_table *table);
bool csv_find_body(csv_table *table);
bool csv_find_header(csv_table *table, const csv_cursor *above, size_t n_above);
void csv_choose_stamps(csv_table *table);
bool csv_find_decimal_mark(csv_table *table);
bool csv_read_rows(csv_table *table);
bool csv_settle_stamps(csv_table *table);
bool csv_find_numeric_time(csv_table *table);
bool csv_settle_columns(csv_table *table);

/* Like csv_next into `table->row`, but it ends with the probe; `count` starts at 0. */
bool csv_probe_next(csv_table *table, csv_cursor *cursor, size_t *count);

/* Fails for a file in which the probe met no data. `end` is where it stopped. */
bool csv_refuse_no_data(const csv_table *table, csv_cursor end);

/* The numbers and times in a row. */
size_t csv_count_data(const csv_row *row);

/* Reads the cells of a sample again, into `table->row`. */
void csv_reread(csv_table *table, const csv_sample *sample);

/* Joins two texts with a space, in memory that lasts as long as the table. */
bool csv_join(csv_table *table, feeder_span first, feeder_span second, feeder_span *joined);

/* Names the columns by a line of cells. */
void csv_take_names(csv_table *table, csv_cursor header);

/* Whether `table->row`, met below the header, heads a further table of the same shape. */
bool csv_is_heading(const csv_table *table);

/* Adds to the account of where the times come from. The column may be CSV_NO_COLUMN. */
void csv_describe_clock(csv_table *table, size_t column, const char *form);

/* The seconds in each of so many periods of a day, the 25-hour one included; 0 if unusual. */
double csv_period_of(double count);

void csv_release(csv_table *table);

static inline bool csv_has_time(const csv_table *table)
{
    return table->style.has_date || table->style.has_clock || table->clock_column != CSV_NO_COLUMN;
}

/* The column of dates or times written as text, if there is one. */
static inline size_t csv_stamp_column(const csv_table *table)
{
    return table->date_column != CSV_NO_COLUMN ? table->date_column : table->clock_column;
}

static inline double csv_value(const csv_table *table, size_t row, size_t column)
{
    return table->values[row * table->width + column];
}

#endif
