/* Rows and cells, as RFC 4180 has them, with any separator. */
#ifndef FEEDER_CSV_RECORD_H
#define FEEDER_CSV_RECORD_H

#include "text/decode.h"

/* As separators: a line is one cell; runs of blanks separate. */
enum { CSV_ONE_COLUMN = '\n', CSV_BLANKS = ' ' };

/* A copy is a bookmark. */
typedef struct csv_cursor {
    const char *at;
    size_t line;
    char separator;
} csv_cursor;

typedef struct csv_row {
    feeder_span
        *cells; /* room for FEEDER_MAX_COLUMNS; trimmed and unquoted, but "" stays doubled */
    size_t width;
    size_t used; /* up to the last cell that is not empty */
    size_t line;
    feeder_span text;
    enum { CSV_SOUND, CSV_OPEN_QUOTE, CSV_TOO_WIDE } problem;
} csv_row;

/* The next row that is not empty. False at the end of the text or at a problem. */
bool csv_next(csv_cursor *cursor, csv_row *row);

/* After csv_next returned false: true at the end, an error at a problem. */
bool csv_check_end(const csv_row *row, const feeder_report *report);

static inline feeder_span csv_cell(const csv_row *row, size_t column)
{
    return column < row->width ? row->cells[column] : (feeder_span){"", 0};
}

#endif
