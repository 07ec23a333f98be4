/* Finds the names and the units among the rows above the data. */
#include "csv/table.h"

enum { MOST_HEADER_ROWS = 8, MOST_COMPARED = 64 };

static void read_at(csv_table *table, csv_cursor cursor)
{
    csv_next(&cursor, &table->row);
}

static bool is_unit_cell(feeder_span cell)
{
    return cell.start[0] == '[' || cell.start[0] == '(' ||
           feeder_is_word(cell, "w kw mw wh kwh mwh va kva var kvar kvarh v a hz pu s % m/s w/m2 "
                                "w/m^2 w/m\xC2\xB2 degc \xC2\xB0"
                                "c analog counter avg smp rn volts mv");
}

/* Under most columns of numbers, it has a unit, a kind of channel or nothing. */
static bool is_units(const csv_table *table)
{
    size_t n_units = 0;
    size_t n_others = 0;
    for (size_t j = 0; j < table->width; j++) {
        const feeder_span cell = csv_cell(&table->row, j);
        if (table->columns[j].kind == CSV_NUMBER && !csv_is_missing(cell)) {
            ++*(is_unit_cell(cell) ? &n_units : &n_others);
        }
    }
    return n_others == 0 || n_units > n_others;
}

/* The columns of numbers that the row names, or else those of any kind. */
static size_t count_named(const csv_table *table)
{
    size_t n_numbers = 0;
    size_t n_named = 0;
    for (size_t j = 0; j < table->width; j++) {
        const bool is_number = table->columns[j].kind == CSV_NUMBER;
        n_numbers += is_number;
        n_named += is_number && csv_cell(&table->row, j).length > 0;
    }
    return n_numbers > 0 ? n_named : 1;
}

static feeder_span time_cell(const csv_table *table)
{
    const size_t j = csv_stamp_column(table);
    return csv_cell(&table->row, j != CSV_NO_COLUMN ? j : 0);
}

/* The last of the fullest rows, unless that one only gives units. `n_above` if there is none. */
static size_t choose_row(csv_table *table, const csv_cursor *above, size_t n_above)
{
    size_t header = n_above;
    size_t most = 0;
    bool is_title = true; /* it has something else than a time's name above the times */
    for (size_t i = 0; i < n_above; i++) {
        read_at(table, above[i]);
        const size_t named = count_named(table);
        const bool says_time = csv_read_time_name(time_cell(table)).says_time;
        if (table->row.width >= table->needed &&
            ((says_time && is_title) || (named >= most && (most == 0 || !is_units(table))))) {
            header = i;
            most = named;
            is_title =
                time_cell(table).length > 0 && (!says_time || csv_count_data(&table->row) > 0);
        }
    }
    return header;
}

void csv_take_names(csv_table *table, csv_cursor header)
{
    read_at(table, header);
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

/* Whether the row in hand differs under two columns of numbers that have the same name. */
static bool tells_apart(const csv_table *table)
{
    const size_t n = table->width < MOST_COMPARED ? table->width : MOST_COMPARED;
    for (size_t j = 0; j < n; j++) {
        for (size_t k = 0; table->columns[j].kind == CSV_NUMBER && k < j; k++) {
            if (table->columns[k].kind == CSV_NUMBER &&
                feeder_same_span(table->columns[j].name, table->columns[k].name) &&
                !feeder_same_span(csv_cell(&table->row, j), csv_cell(&table->row, k))) {
                return true;
            }
        }
    }
    return false;
}

/* Where names repeat, the rows directly above say whose they are. A merged cell spans to the right.
 */
static bool qualify_names(csv_table *table, const csv_cursor *above, size_t header)
{
    read_at(table, above[header]);
    size_t line = table->row.line;
    for (size_t i = header; i-- > 0 && header - i < MOST_HEADER_ROWS;) {
        read_at(table, above[i]);
        if (table->row.line != --line || table->row.width < table->needed) {
            break;
        }
        feeder_span owner = {"", 0};
        for (size_t j = 0, n = tells_apart(table) ? table->width : 0; j < n; j++) {
            csv_column *column = &table->columns[j];
            if (column->kind == CSV_NUMBER) {
                owner = csv_cell(&table->row, j).length > 0 ? table->row.cells[j] : owner;
                if (!csv_join(table, owner, column->name, &column->name)) {
                    return false;
                }
            }
        }
    }
    return true;
}

/* From the header down, a row may spell out units and the order of the date. */
static void take_statements(csv_table *table, bool is_header)
{
    for (size_t j = 0; !is_header && j < table->width; j++) {
        const feeder_span cell = csv_cell(&table->row, j);
        if (csv_read_unit(cell).in_kw > 0 || (cell.length > 0 && !table->columns[j].unit.length)) {
            table->columns[j].unit = cell;
        }
    }
    const feeder_words words = feeder_split_words(time_cell(table));
    if (feeder_has_phrase(&words, "dd mm yy*|dd / mm / yy*|tt mm jj*")) {
        table->stated_order = FEEDER_DATE_DMY;
    } else if (feeder_has_phrase(&words, "mm dd yy*|mm / dd / yy*")) {
        table->stated_order = FEEDER_DATE_MDY;
    }
}

static bool take_header(csv_table *table, const csv_cursor *above, size_t n_above, size_t header)
{
    csv_take_names(table, above[header]);
    if (table->needed == 1) { /* nothing tells a lone name from a spoilt first reading */
        feeder_note(&table->report, "line %zu, '%.*s', is read as the header", table->row.line,
                    feeder_excerpt(table->header.length), table->header.start);
    }
    csv_choose_stamps(table);
    for (size_t i = 0; i < n_above; i++) {
        read_at(table, above[i]);
        if (i >= header) {
            take_statements(table, i == header);
            continue;
        }
        table->title = table->row.cells[0];
        if (feeder_says(table->title,
                        "< uom >|< unit >|< units >|< unit of measure*|< einheit >")) {
            table->stated_unit = csv_cell(&table->row, 1);
        }
    }
    return qualify_names(table, above, header);
}

bool csv_find_header(csv_table *table, const csv_cursor *above, size_t n_above)
{
    const size_t header = choose_row(table, above, n_above);
    if (n_above > 0 && header == n_above && table->row.used > 1 &&
        csv_count_data(&table->row) == 0) {
        return FEEDER_FAIL(&table->report, table->row.line,
                           "the header has %zu cells, but the rows below it have %zu; name every "
                           "column, and give numbers with a decimal comma quotes, or semicolons "
                           "between them",
                           table->row.width, table->needed);
    }
    if (header < n_above && !take_header(table, above, n_above, header)) {
        return false;
    }
    if (n_above > (header < n_above ? 1U : 0U)) {
        feeder_note(&table->report, "lines above the data that are not its header are skipped: %zu",
                    n_above - (header < n_above));
    }
    return true;
}

bool csv_is_heading(const csv_table *table)
{
    if (feeder_same_span(table->row.text, table->header)) {
        return true;
    }
    const size_t j = csv_stamp_column(table);
    return j != CSV_NO_COLUMN && table->header.length > 0 &&
           table->row.width == table->header_width && time_cell(table).length > 0 &&
           !feeder_is_digit(time_cell(table).start[0]) && csv_count_data(&table->row) == 0 &&
           count_named(table) > 0 &&
           (feeder_same_span(time_cell(table), table->columns[j].name) ||
            csv_read_time_name(time_cell(table)).says_time);
}
