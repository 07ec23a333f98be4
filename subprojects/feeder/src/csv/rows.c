/* Reads the body. A row is data, a comment, the header again, or part of a footer. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "csv/table.h"
#include "feeder/day.h"

enum { LONGEST_FOOTER = 20 };

static const double LARGEST_VALUE = 1e100;

static bool reserve_row(csv_table *table)
{
    if (table->n_rows < table->capacity) {
        return true;
    }
    const size_t capacity = table->capacity + table->capacity / 2 + 16;
    if (capacity > SIZE_MAX / sizeof(csv_sample) / table->width) {
        return feeder_no_memory(&table->report);
    }
    csv_sample *samples = realloc(table->samples, capacity * sizeof *samples);
    table->samples = samples != NULL ? samples : table->samples;
    double *values = realloc(table->values, capacity * table->width * sizeof *values);
    table->values = values != NULL ? values : table->values;
    table->capacity = capacity;
    return (samples != NULL && values != NULL) || feeder_no_memory(&table->report);
}

static bool add_stamp(csv_table *table, size_t column, csv_sample *sample)
{
    if (column == CSV_NO_COLUMN) {
        return true;
    }
    const feeder_span cell = csv_cell(&table->row, column);
    csv_stamp stamp;
    if (!csv_parse_stamp(cell, &stamp) || stamp.has_date != (column == table->date_column)) {
        return FEEDER_FAIL(&table->report, table->row.line,
                           "'%.*s' in column %zu is not a valid %s", feeder_excerpt(cell.length),
                           cell.start, column + 1,
                           column == table->date_column ? "date and time" : "time of day");
    }
    sample->time += stamp.day_first * FEEDER_SECONDS_PER_DAY + stamp.clock;
    sample->month_first += stamp.month_first * FEEDER_SECONDS_PER_DAY + stamp.clock;
    if (stamp.has_offset) {
        sample->offset = stamp.offset;
    }
    table->style.has_date |= stamp.has_date;
    table->style.has_clock |= stamp.clock > 0;
    table->style.has_offset |= stamp.has_offset;
    table->style.dotted |= stamp.dotted;
    table->style.short_year |= stamp.short_year;
    return true;
}

static bool read_value(csv_table *table, size_t j, double *value)
{
    csv_column *column = &table->columns[j];
    const feeder_span cell = csv_cell(&table->row, j);
    *value = NAN;
    if (column->taken) {
        return true;
    }
    if (csv_number(cell, table->decimal_mark, value)) {
        column->n_numbers++;
        if (*value == -9999 || *value == -99999) { /* what loggers write for no reading */
            *value = NAN;
        } else if (fabs(*value) > LARGEST_VALUE) {
            return FEEDER_FAIL(&table->report, table->row.line, "'%.*s' in column %zu is too large",
                               feeder_excerpt(cell.length), cell.start, j + 1);
        }
    } else if (column->text_line == 0 && !csv_is_missing(cell)) {
        column->text = cell;
        column->text_line = table->row.line;
    }
    /* A column is all numbers or all text. */
    if (column->text_line == 0 || (column->n_numbers == 0 && column->kind != CSV_NUMBER)) {
        return true;
    }
    return FEEDER_FAIL(&table->report, column->text_line, "'%.*s' in column %zu %s",
                       feeder_excerpt(column->text.length), column->text.start, j + 1,
                       csv_classify(column->text) == CSV_NUMBER
                           ? "has another decimal mark than the numbers before it"
                           : "is not a number");
}

static bool check_width(const csv_table *table, const char *body)
{
    const csv_row *row = &table->row;
    bool fits = row->width >= table->needed;
    for (size_t j = table->width; j < row->used; j++) { /* a rare remark, under a heading */
        fits = fits && j < table->header_width && csv_classify(row->cells[j]) != CSV_NUMBER;
    }
    /* Empty cells may be left off, but not so many that memory outgrows the file. */
    fits = fits && table->n_rows <= 2 * (size_t)(row->text.start - body) / table->width + 16;
    return fits ||
           FEEDER_FAIL(&table->report, row->line, "the row has %zu cells, but others have %zu",
                       row->width, table->width);
}

static bool add_row(csv_table *table)
{
    if (!reserve_row(table)) {
        return false;
    }
    csv_sample *sample = &table->samples[table->n_rows];
    *sample = (csv_sample){.row = (uint32_t)table->n_rows,
                           .line = (uint32_t)table->row.line,
                           .offset = table->n_rows > 0 ? sample[-1].offset : 0};
    bool ok = add_stamp(table, table->date_column, sample) &&
              add_stamp(table, table->clock_column, sample);
    for (size_t j = 0; ok && j < table->width; j++) {
        ok = read_value(table, j, &table->values[table->n_rows * table->width + j]);
    }
    table->n_rows++;
    return ok;
}

static bool is_comment_or_header(const csv_table *table)
{
    const csv_row *row = &table->row;
    return (row->text.start[0] == '#' && !csv_is_missing(row->cells[0])) ||
           (row->text.length == table->header.length &&
            memcmp(row->text.start, table->header.start, row->text.length) == 0);
}

/* A total or a remark: a word where the time or the first number should be. */
static bool may_be_footer(const csv_table *table)
{
    size_t key = table->date_column != CSV_NO_COLUMN ? table->date_column : table->clock_column;
    const bool stamped = key != CSV_NO_COLUMN;
    for (size_t j = 0; key == CSV_NO_COLUMN && j < table->width; j++) {
        key = table->columns[j].kind == CSV_NUMBER ? j : key;
    }
    feeder_span cell = csv_cell(&table->row, key);
    if (cell.length > 0 && feeder_is_digit(cell.start[0])) {
        return false;
    }
    const csv_kind kind = csv_classify(cell);
    return kind == CSV_TEXT || (kind == CSV_MISSING && (stamped || key >= table->row.width));
}

bool csv_read_rows(csv_table *table)
{
    const char *body = table->cursor.at;
    csv_cursor before = table->cursor;
    csv_cursor footer = before;
    size_t footer_line = 0;
    size_t n_footer = 0;
    for (; csv_next(&table->cursor, &table->row); before = table->cursor) {
        if (is_comment_or_header(table)) {
            continue;
        }
        if (table->n_rows > 0 && n_footer < LONGEST_FOOTER && may_be_footer(table)) {
            if (n_footer++ == 0) {
                footer = before;
                footer_line = table->row.line;
            }
            continue;
        }
        if (n_footer > 0) { /* it was no footer: go back, and fail on it */
            table->cursor = footer;
            csv_next(&table->cursor, &table->row);
        }
        if (!check_width(table, body) || !add_row(table)) {
            return false;
        }
        if (n_footer > 0) {
            return FEEDER_FAIL(&table->report, footer_line, "the row is not data");
        }
    }
    if (n_footer > 0) {
        feeder_note(&table->report, "the text from line %zu to the end is not data and is skipped",
                    footer_line);
    }
    return csv_check_end(&table->row, &table->report) &&
           (table->n_rows > 0 || FEEDER_FAIL(&table->report, 0, "no rows of numbers"));
}
