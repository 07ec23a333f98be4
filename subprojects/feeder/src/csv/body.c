/* Tells the data from the titles above it. */
#include "csv/table.h"

/* The cells of this kind in the columns of numbers. */
static size_t count_kind(const csv_table *table, csv_kind kind)
{
    size_t count = 0;
    for (size_t j = 0; j < table->width; j++) {
        count +=
            table->columns[j].kind == CSV_NUMBER && csv_classify(csv_cell(&table->row, j)) == kind;
    }
    return count;
}

static size_t count_filled(const csv_row *row)
{
    size_t count = 0;
    for (size_t j = 0; j < row->used; j++) {
        count += row->cells[j].length > 0;
    }
    return count;
}

static bool is_data(const csv_table *table)
{
    const csv_row *row = &table->row;
    if (csv_stamp_column(table) != CSV_NO_COLUMN) {
        return csv_classify(csv_cell(row, csv_stamp_column(table))) == CSV_STAMP &&
               row->width >= table->needed && count_kind(table, CSV_NUMBER) > 0;
    }
    const bool unnamed_index =
        row->cells[0].length == 0 && row->text.start == table->cursor.at; /* pandas: ",0,1" */
    return row->width >= table->needed && !unnamed_index &&
           count_kind(table, CSV_TEXT) + count_kind(table, CSV_STAMP) == 0 &&
           (count_kind(table, CSV_NUMBER) > 0 || csv_is_missing(row->cells[0]));
}

/* Just above the data, such a row must reach the reader: it lacks readings, or is spoilt. */
static bool is_broken_data(const csv_table *table, bool below_header)
{
    const bool has_stamp = csv_stamp_column(table) != CSV_NO_COLUMN;
    const feeder_span first = csv_cell(&table->row, has_stamp ? csv_stamp_column(table) : 0);
    const bool starts_with_digit = first.length > 0 && feeder_is_digit(first.start[0]);
    if (count_kind(table, CSV_NUMBER) == 0) {
        return has_stamp && csv_classify(first) == CSV_STAMP;
    }
    if (csv_read_time_name(first).says_time) { /* columns named by numbers: "time,1,2" */
        return false;
    }
    return starts_with_digit || below_header || (!has_stamp && first.length > 0);
}

bool csv_find_body(csv_table *table)
{
    csv_cursor starts[CSV_PROBE_ROWS + 1];
    size_t n_above = 0;
    size_t n_broken = 0; /* at the end of those above */
    bool below_header = false;
    bool found = false;
    csv_cursor cursor = starts[0] = table->cursor;
    for (size_t count = 0; !found && csv_probe_next(table, &cursor, &count);) {
        found = is_data(table);
        if (!found) {
            n_broken = is_broken_data(table, below_header) ? n_broken + 1 : 0;
            below_header |=
                count_filled(&table->row) >= table->needed && csv_count_data(&table->row) == 0;
            starts[++n_above] = cursor;
        }
    }
    if (!found && n_broken == 0) {
        return csv_refuse_no_data(table, cursor);
    }
    n_above -= n_broken;
    table->cursor = starts[n_above];
    return csv_find_header(table, starts, n_above);
}
