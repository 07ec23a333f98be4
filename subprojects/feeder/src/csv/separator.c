/* The separator is the one that turns the most cells into numbers and times. */
#include <string.h>

#include "csv/table.h"

typedef struct score {
    size_t cells, rows;  /* of data */
    size_t lone_rows;    /* rows of data with one cell */
    size_t header_width; /* of the row above the first row of data */
    size_t first_length; /* of the first cell of data */
} score;

static score try_separator(csv_table *table, char separator)
{
    score result = {0};
    csv_cursor cursor = table->cursor;
    cursor.separator = separator;
    for (size_t count = 0; csv_probe_next(table, &cursor, &count);) {
        const size_t cells = csv_count_data(&table->row);
        if (result.rows == 0) {
            result.header_width = cells == 0 ? table->row.width : result.header_width;
            result.first_length = table->row.cells[0].length;
        }
        result.cells += cells;
        result.rows += cells > 0;
        result.lone_rows += cells > 0 && table->row.width == 1;
    }
    /* So that the refusal names the limit, rather than a lack of numbers. */
    result.cells += table->row.problem == CSV_TOO_WIDE && result.rows == 0;
    return result;
}

/* Rows such as "12,5" are two whole numbers, or one with a decimal comma. */
static bool settle_lone_comma(csv_table *table, score comma)
{
    enum { DIGITS_OF_UNIX_TIME = 9 };
    if (comma.header_width > 1 || comma.first_length >= DIGITS_OF_UNIX_TIME) {
        return true;
    }
    if (comma.header_width == 1 || comma.lone_rows > 1 ||
        table->options.decimal == FEEDER_DECIMAL_COMMA) {
        table->cursor.separator = CSV_ONE_COLUMN;
        feeder_note(&table->report, "read as one column: its commas are parts of the numbers");
        return true;
    }
    return table->options.decimal == FEEDER_DECIMAL_POINT ||
           FEEDER_FAIL(&table->report, 0,
                       "each row may be one number with a decimal comma or two whole numbers; say "
                       "which with --decimal comma or --decimal point");
}

/* Excel's "sep=;" on the first line. */
static bool take_declaration(csv_cursor *cursor)
{
    const bool quoted = *cursor->at == '"';
    const char *at = cursor->at + quoted;
    if (strncmp(at, "sep=", 4) != 0 || at[4] == '\0' || strchr(",;\t|", at[4]) == NULL) {
        return false;
    }
    cursor->separator = at[4];
    cursor->at += strcspn(cursor->at, "\n");
    return true;
}

bool csv_find_separator(csv_table *table)
{
    if (take_declaration(&table->cursor)) {
        return true;
    }
    const score one_column = try_separator(table, CSV_ONE_COLUMN);
    score best = one_column;
    table->cursor.separator = CSV_ONE_COLUMN;
    for (const char *candidate = "\t;|, "; *candidate != '\0'; candidate++) {
        /* Blanks would win wrongly by splitting each date from its time. */
        if (*candidate == CSV_BLANKS && table->cursor.separator != CSV_ONE_COLUMN) {
            break;
        }
        const score next = try_separator(table, *candidate);
        if (next.cells > best.cells) {
            best = next;
            table->cursor.separator = *candidate;
        }
    }
    const bool lone_comma =
        table->cursor.separator == ',' && best.rows > 0 && one_column.rows >= best.rows;
    return !lone_comma || settle_lone_comma(table, best);
}
