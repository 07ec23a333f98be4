#include "csv/record.h"

#include "feeder/limits.h"

static bool is_blank(char c)
{
    return c == ' ' || c == '\t';
}

static bool ends_cell(char c, char separator)
{
    return c == separator || c == '\n' || c == '\0' || (separator == CSV_BLANKS && c == '\t');
}

static const char *skip_padding(const char *at, char separator)
{
    while (is_blank(*at) && (*at != separator || separator == CSV_BLANKS)) {
        at++;
    }
    return at;
}

static feeder_span trimmed(const char *start, const char *end)
{
    while (start < end && (is_blank(*start) || (start[0] == '\xC2' && start[1] == '\xA0'))) {
        start += is_blank(*start) ? 1 : 2;
    }
    while (end > start &&
           (is_blank(end[-1]) || (end - start > 1 && end[-2] == '\xC2' && end[-1] == '\xA0'))) {
        end -= is_blank(end[-1]) ? 1 : 2;
    }
    return (feeder_span){start, (size_t)(end - start)};
}

static const char *closing_quote(const char *opening, size_t *line)
{
    for (const char *at = opening + 1;
         *at != '\0' && (size_t)(at - opening) < FEEDER_MAX_LINE_BYTES; at++) {
        *line += *at == '\n';
        if (*at == '"' && *++at != '"') {
            return at - 1;
        }
    }
    return NULL;
}

/* Leaves the cursor on what ends the cell. A quote with more text after it is plain text. */
static bool read_cell(csv_cursor *cursor, feeder_span *cell)
{
    const char *start = skip_padding(cursor->at, cursor->separator);
    start += start[0] == '=' && start[1] == '"'; /* which keeps a spreadsheet from converting it */
    const char *quote = *start == '"' ? closing_quote(start, &cursor->line) : NULL;
    if (*start == '"' && quote == NULL) {
        return false;
    }
    const char *end = quote != NULL ? quote + 1 : start;
    while (!ends_cell(*end, cursor->separator)) {
        end++;
    }
    const bool quoted = quote != NULL && trimmed(quote + 1, end).length == 0;
    *cell = quoted ? trimmed(start + 1, quote) : trimmed(start, end);
    cursor->at = end;
    return true;
}

static bool read_row(csv_cursor *cursor, csv_row *row)
{
    *row = (csv_row){.cells = row->cells, .line = cursor->line, .text = {cursor->at, 0}};
    for (;; cursor->at++) {
        if (row->width == FEEDER_MAX_COLUMNS || !read_cell(cursor, &row->cells[row->width])) {
            row->problem = row->width == FEEDER_MAX_COLUMNS ? CSV_TOO_WIDE : CSV_OPEN_QUOTE;
            return false;
        }
        if (row->cells[row->width++].length > 0) {
            row->used = row->width;
        }
        if (*cursor->at == '\n' || *cursor->at == '\0') {
            break;
        }
    }
    if (cursor->separator == CSV_BLANKS) {
        row->width = row->used;
    }
    row->text.length = (size_t)(cursor->at - row->text.start);
    cursor->at += *cursor->at == '\n';
    cursor->line++;
    return true;
}

bool csv_next(csv_cursor *cursor, csv_row *row)
{
    row->problem = CSV_SOUND;
    while (*cursor->at != '\0' && read_row(cursor, row)) {
        if (row->used > 0) {
            return true;
        }
    }
    return false;
}

bool csv_check_end(const csv_row *row, const feeder_report *report)
{
    if (row->problem == CSV_TOO_WIDE) {
        return FEEDER_FAIL(report, row->line, "more columns than the limit of %zu",
                           FEEDER_MAX_COLUMNS);
    }
    return row->problem == CSV_SOUND || FEEDER_FAIL(report, row->line, "a quote is never closed");
}
