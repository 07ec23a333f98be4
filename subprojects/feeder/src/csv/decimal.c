/* A file has one decimal mark. The first number that can be read in only one way settles it. */
#include "csv/table.h"

static bool settle_without_evidence(csv_table *table, feeder_span doubtful, size_t line)
{
    double value = 0;
    csv_number(doubtful, '.', &value);
    double by_comma = 0;
    csv_number(doubtful, ',', &by_comma);
    const bool has_point = value * value < by_comma * by_comma;
    const char separator = table->cursor.separator;
    if (has_point && separator == ',') {
        return true;
    }
    if (table->options.decimal != FEEDER_DECIMAL_DETECT) {
        table->decimal_mark = table->options.decimal == FEEDER_DECIMAL_COMMA ? ',' : '.';
        return true;
    }
    if (has_point && separator != ';') {
        feeder_note(&table->report,
                    "the point in '%.*s' is read as a decimal point; if it separates thousands, "
                    "give --decimal comma",
                    feeder_excerpt(doubtful.length), doubtful.start);
        return true;
    }
    return FEEDER_FAIL(&table->report, line,
                       "'%.*s' is ambiguous: its %s may mark decimals or thousands; name the "
                       "decimal mark with --decimal point or --decimal comma",
                       feeder_excerpt(doubtful.length), doubtful.start,
                       has_point ? "point" : "comma");
}

/* With no header to count the cells by, "4,05" between commas would pass for two numbers. */
static bool is_split_fraction(const csv_table *table, size_t j)
{
    const feeder_span cell = table->row.cells[j];
    return j > 0 && cell.length > 1 && cell.start[0] == '0' && table->cursor.separator == ',' &&
           table->header.length == 0 && table->options.decimal != FEEDER_DECIMAL_POINT &&
           csv_classify(cell) == CSV_NUMBER && csv_classify(table->row.cells[j - 1]) == CSV_NUMBER;
}

/* A total below the table may group its thousands, and raises no doubt. */
static bool has_its_time(const csv_table *table)
{
    const size_t j = csv_stamp_column(table);
    return j == CSV_NO_COLUMN || csv_classify(csv_cell(&table->row, j)) == CSV_STAMP;
}

bool csv_find_decimal_mark(csv_table *table)
{
    size_t split_line = 0;
    feeder_span doubtful = {NULL, 0};
    size_t line = 0;
    table->decimal_mark = '.';
    for (csv_cursor cursor = table->cursor; csv_next(&cursor, &table->row);) {
        for (size_t j = 0; j < table->row.used; j++) {
            double by_point = 0;
            double by_comma = 0;
            const bool point = csv_number(table->row.cells[j], '.', &by_point);
            const bool comma = csv_number(table->row.cells[j], ',', &by_comma);
            if (point != comma) {
                table->decimal_mark = point ? '.' : ',';
                return true;
            }
            if (by_point != by_comma && line == 0 && has_its_time(table)) {
                doubtful = table->row.cells[j];
                line = table->row.line;
            }
            split_line =
                split_line == 0 && is_split_fraction(table, j) ? table->row.line : split_line;
        }
    }
    if (split_line > 0) {
        return FEEDER_FAIL(&table->report, split_line,
                           "commas seem to mark both decimals and cells; separate the cells with "
                           "semicolons, or give --decimal point if the numbers are whole");
    }
    return line == 0 || settle_without_evidence(table, doubtful, line);
}
