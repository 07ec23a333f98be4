/* Reads the body. A row is data, a comment, or text: a footer, or the head of a further block. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "csv/table.h"
#include "feeder/day.h"

enum { MOST_FIGURES_IN_FOOTER = 20 }; /* rows that could be data; a legend may be longer */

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
    csv_merge_style(&table->style, &stamp);
    return true;
}

static bool read_value(csv_table *table, size_t j, double *value)
{
    csv_column *column = &table->columns[j];
    const feeder_span cell = csv_cell(&table->row, j);
    *value = NAN;
    if (column->taken || column->is_remark) {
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
    } else if (column->text_line == 0 && !column->takes_words && !csv_is_missing(cell)) {
        column->text = cell;
        column->text_line = table->row.line;
    }
    /* A column is all numbers or all text. */
    if (column->text_line == 0 || (column->n_numbers == 0 && column->kind != CSV_NUMBER)) {
        return true;
    }
    if (csv_names_remark(column->name)) {
        column->kind = CSV_TEXT;
        column->n_numbers = 0;
        column->is_remark = true;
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
           FEEDER_FAIL(&table->report, row->line,
                       "the row has %zu cells, but others have %zu; mend or delete '%.*s'",
                       row->width, table->width, feeder_excerpt(row->text.length), row->text.start);
}

static bool add_row(csv_table *table)
{
    if (!reserve_row(table)) {
        return false;
    }
    csv_sample *sample = &table->samples[table->n_rows];
    *sample = (csv_sample){.row = (uint32_t)table->n_rows,
                           .line = (uint32_t)table->row.line,
                           .start = (uint32_t)(table->row.text.start - table->text),
                           .offset = table->n_rows > 0 ? sample[-1].offset : 0};
    bool ok = add_stamp(table, table->date_column, sample) &&
              add_stamp(table, table->clock_column, sample);
    for (size_t j = 0; ok && j < table->width; j++) {
        ok = read_value(table, j, &table->values[table->n_rows * table->width + j]);
    }
    table->n_rows++;
    return ok;
}

static bool is_comment(const csv_row *row)
{
    return row->text.start[0] == '#' && !csv_is_missing(row->cells[0]);
}

/* A total or a remark: a word where the time or the first number should be. */
static bool may_be_footer(const csv_table *table)
{
    size_t key = csv_stamp_column(table);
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

/* The text since the last row of data. */
typedef struct interlude {
    feeder_span first; /* its first row */
    size_t line;       /* of that; 0 if there is no text */
    size_t n_figures;  /* rows with numbers or times in them */
    bool has_heading;
} interlude;

static bool take_as_text(const csv_table *table, interlude *text)
{
    const csv_row *row = &table->row;
    const bool is_heading = csv_is_heading(table);
    if (!is_heading && (table->n_rows == 0 || !may_be_footer(table))) {
        return false;
    }
    if (text->line == 0) {
        text->first = row->cells[0].length > 0 ? row->cells[0] : row->text;
        text->line = row->line;
    }
    text->has_heading = is_heading || (text->has_heading && csv_count_data(row) == 0);
    text->n_figures += csv_count_data(row) > 0 || feeder_is_digit(row->text.start[0]);
    return text->n_figures <= MOST_FIGURES_IN_FOOTER;
}

static bool refuse_interlude(const csv_table *table, const interlude *text)
{
    const bool is_late = text->line > CSV_PROBE_ROWS && csv_stamp_column(table) == CSV_NO_COLUMN;
    char limit[80];
    snprintf(limit, sizeof limit, "; a table must start within the limit of the first %d rows",
             CSV_PROBE_ROWS);
    return FEEDER_FAIL(&table->report, text->line,
                       "'%.*s' is not data, but data follows; delete the line, or, if the file "
                       "holds several tables, save each as a file of its own%s",
                       feeder_excerpt(text->first.length), text->first.start, is_late ? limit : "");
}

/* A few lines such as "Latitude,40.5": all that an export of an empty period has. */
static bool is_site_data(const csv_table *table)
{
    enum { MOST_LINES = 23 };
    return table->width == 2 && table->columns[0].kind == CSV_TEXT && table->n_rows <= MOST_LINES &&
           csv_stamp_column(table) == CSV_NO_COLUMN && table->header.length == 0 &&
           feeder_count_digits(table->columns[0].text) == 0;
}

bool csv_read_rows(csv_table *table)
{
    const char *body = table->cursor.at;
    interlude text = {0};
    while (csv_next(&table->cursor, &table->row)) {
        if (is_comment(&table->row) || take_as_text(table, &text)) {
            continue;
        }
        if (text.line > 0 && !text.has_heading) {
            return refuse_interlude(table, &text);
        }
        table->has_blocks |= text.has_heading;
        text = (interlude){0};
        if (!check_width(table, body) || !add_row(table)) {
            return false;
        }
    }
    if (text.line > 0 && is_site_data(table)) {
        return FEEDER_FAIL(&table->report, text.line,
                           "no rows of numbers follow: the lines above are only names and values");
    }
    if (text.line > 0) {
        feeder_note(&table->report, "the text from line %zu to the end is not data and is skipped",
                    text.line);
    }
    return csv_check_end(&table->row, &table->report) &&
           (table->n_rows > 0 || FEEDER_FAIL(&table->report, 0, "no rows of numbers"));
}
