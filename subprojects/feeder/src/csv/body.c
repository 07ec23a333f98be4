/* Tells the data from the titles above it, and finds the header among those. */
#include "csv/table.h"

static size_t stamp_column(const csv_table *table)
{
    return table->date_column != CSV_NO_COLUMN ? table->date_column : table->clock_column;
}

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
    if (stamp_column(table) != CSV_NO_COLUMN) {
        return csv_classify(csv_cell(row, stamp_column(table))) == CSV_STAMP &&
               row->width >= table->needed &&
               (count_kind(table, CSV_TEXT) == 0 || count_kind(table, CSV_NUMBER) > 0);
    }
    const bool unnamed_index =
        row->cells[0].length == 0 && row->text.start == table->cursor.at; /* pandas: ",0,1" */
    return row->width >= table->needed && !unnamed_index &&
           count_kind(table, CSV_TEXT) + count_kind(table, CSV_STAMP) == 0 &&
           (count_kind(table, CSV_NUMBER) > 0 || csv_is_missing(row->cells[0]));
}

/* Just above the data, such a row must reach the reader, which names what is wrong with it. */
static bool is_broken_data(const csv_table *table, bool below_header)
{
    const bool has_stamp = stamp_column(table) != CSV_NO_COLUMN;
    const feeder_span first = csv_cell(&table->row, has_stamp ? stamp_column(table) : 0);
    const bool starts_with_digit = first.length > 0 && feeder_is_digit(first.start[0]);
    if (count_kind(table, CSV_NUMBER) == 0) {
        return has_stamp && csv_classify(first) == CSV_STAMP;
    }
    if (csv_read_time_name(first).says_time) { /* columns named by numbers: "time,1,2" */
        return false;
    }
    return starts_with_digit || below_header || (!has_stamp && first.length > 0);
}

static bool is_units(const csv_table *table)
{
    for (size_t j = 0; j < table->width; j++) {
        const feeder_span cell = csv_cell(&table->row, j);
        const bool is_unit =
            csv_is_missing(cell) || cell.start[0] == '[' || cell.start[0] == '(' ||
            feeder_is_word(cell, "w kw mw wh kwh mwh va kva var kvar v a pu s % m/s "
                                 "w/m2 w/m^2 w/m\xC2\xB2 degc \xC2\xB0"
                                 "c");
        if (table->columns[j].kind == CSV_NUMBER && !is_unit) {
            return false;
        }
    }
    return true;
}

static void take_names(csv_table *table, csv_cursor header)
{
    csv_next(&header, &table->row);
    table->header = table->row.text;
    table->header_width = table->row.width;
    for (size_t j = 0; j < table->width; j++) {
        table->columns[j].name = csv_cell(&table->row, j);
    }
    feeder_span *first = &table->columns[0].name;
    if (first->length > 2 && first->start[0] == '#' &&
        first->start[1] == ' ') { /* NumPy's header */
        *first = (feeder_span){first->start + 2, first->length - 2};
    }
}

/* The header is the last of the fullest rows, unless that one only gives units. */
static bool find_header(csv_table *table, const csv_cursor *above, size_t n_above)
{
    size_t header = n_above;
    size_t most = 0;
    for (size_t i = 0; i < n_above; i++) {
        csv_cursor cursor = above[i];
        csv_next(&cursor, &table->row);
        const size_t filled = count_filled(&table->row);
        if (table->row.width >= table->needed && filled >= most &&
            (most == 0 || !is_units(table))) {
            header = i;
            most = filled;
        }
    }
    if (n_above > 0 && header == n_above && table->row.used > 1 &&
        csv_count_data(&table->row) == 0) {
        return FEEDER_FAIL(&table->report, table->row.line,
                           "the header has %zu cells, but the rows below it have %zu; numbers with "
                           "a decimal comma need quotes, or semicolons between them",
                           table->row.width, table->needed);
    }
    if (header < n_above) {
        take_names(table, above[header]);
        if (table->needed == 1) { /* nothing tells a lone name from a spoilt first reading */
            feeder_note(&table->report, "line %zu, '%.*s', is read as the header", table->row.line,
                        feeder_excerpt(table->header.length), table->header.start);
        }
    }
    if (n_above > (header < n_above ? 1U : 0U)) {
        feeder_note(&table->report, "lines above the data that are not its header are skipped: %zu",
                    n_above - (header < n_above));
    }
    return true;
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
        return FEEDER_FAIL(&table->report, 0, "no rows of numbers near the start of the file");
    }
    n_above -= n_broken;
    table->cursor = starts[n_above];
    return find_header(table, starts, n_above);
}
