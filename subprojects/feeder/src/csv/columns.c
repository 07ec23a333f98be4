/* How wide the table is and what each column holds, judged well below any title rows. */
#include <limits.h>
#include <stdlib.h>

#include "csv/table.h"

typedef struct tally {
    size_t kinds[CSV_TEXT + 1];
} tally;

/* Finds the later half of the probed rows that hold data, and their commonest width. */
static bool find_sample(csv_table *table, csv_cursor *sample, size_t *n_rows)
{
    csv_cursor starts[CSV_PROBE_ROWS + 1];
    size_t widths[CSV_PROBE_ROWS];
    size_t n = 0;
    csv_cursor cursor = starts[0] = table->cursor;
    for (size_t count = 0; csv_probe_next(table, &cursor, &count); starts[n] = cursor) {
        if (csv_count_data(&table->row) > 0) {
            widths[n++] = table->row.width;
        }
    }
    if (!csv_check_end(&table->row, &table->report)) {
        return false;
    }
    if (n == 0) {
        return csv_refuse_no_data(table, cursor);
    }
    const size_t first = n / 2 - (n == 2); /* of two, the second may be a total */
    size_t most = 0;
    for (size_t i = first; i < n; i++) {
        size_t same = 0;
        for (size_t k = first; k < n; k++) {
            same += widths[k] == widths[i];
        }
        if (same > most || (same == most && widths[i] > table->width)) {
            most = same;
            table->width = widths[i];
        }
    }
    *sample = starts[first];
    *n_rows = n - first;
    return true;
}

static void tally_row(csv_table *table, tally *tallies)
{
    for (size_t j = 0; j < table->width; j++) {
        const csv_kind kind = csv_classify(table->row.cells[j]);
        csv_stamp stamp;
        tallies[j].kinds[kind]++;
        if (kind == CSV_STAMP && csv_parse_stamp(table->row.cells[j], &stamp)) {
            csv_merge_style(&table->columns[j].style, &stamp);
        }
    }
    table->needed = table->row.used > table->needed ? table->row.used : table->needed;
}

static csv_kind commonest(const tally *column)
{
    csv_kind best = CSV_NUMBER;
    for (csv_kind kind = CSV_STAMP; kind <= CSV_TEXT; kind++) {
        best = column->kinds[kind] > column->kinds[best] ? kind : best;
    }
    return column->kinds[best] > 0 ? best : CSV_MISSING;
}

/* The site's clock comes before UTC, a start before an end, and both before bookkeeping. */
static int rank_of(const csv_table *table, size_t j)
{
    if (j == CSV_NO_COLUMN) {
        return INT_MIN;
    }
    const feeder_words name = feeder_split_words(table->columns[j].name);
    const bool is_utc = feeder_has_phrase(&name, "utc|gmt") || table->columns[j].style.is_utc;
    return 2 * feeder_has_phrase(&name, "local*|lokal*") - is_utc -
           2 * feeder_has_phrase(&name, "end|ending|stop|to|until|bis|ende|tot") -
           4 * feeder_has_phrase(&name,
                                 "revis*|updat*|modif*|creat*|publi*|insert*|sunrise|sunset");
}

/* The best column of dates with times, or else the best of dates and the best of times. */
void csv_choose_stamps(csv_table *table)
{
    size_t both = CSV_NO_COLUMN;
    size_t date = CSV_NO_COLUMN;
    size_t clock = CSV_NO_COLUMN;
    for (size_t j = 0; j < table->width; j++) {
        const csv_stamp *style = &table->columns[j].style;
        size_t *best = !style->has_date ? &clock : style->has_clock ? &both : &date;
        if (table->columns[j].kind == CSV_STAMP && rank_of(table, j) > rank_of(table, *best)) {
            *best = j;
        }
    }
    const bool in_two = both == CSV_NO_COLUMN || (rank_of(table, date) > rank_of(table, both) &&
                                                  rank_of(table, clock) > rank_of(table, both));
    table->date_column = in_two ? date : both;
    table->clock_column = in_two ? clock : CSV_NO_COLUMN;
    for (size_t j = 0; j < table->width; j++) {
        table->columns[j].taken = j == table->date_column || j == table->clock_column;
    }
}

bool csv_find_columns(csv_table *table)
{
    csv_cursor cursor;
    size_t n_rows = 0;
    if (!find_sample(table, &cursor, &n_rows)) {
        return false;
    }
    table->columns = calloc(table->width + 1, sizeof *table->columns);
    tally *tallies = calloc(table->width + 1, sizeof *tallies);
    if (table->columns == NULL || tallies == NULL) {
        free(tallies);
        return feeder_no_memory(&table->report);
    }
    while (n_rows > 0 && csv_next(&cursor, &table->row)) {
        if (csv_count_data(&table->row) > 0) {
            n_rows--;
            if (table->row.width == table->width) {
                tally_row(table, tallies);
            }
        }
    }
    for (size_t j = 0; j < table->width; j++) {
        table->columns[j].name = table->columns[j].unit = feeder_span_of("");
        table->columns[j].kind = commonest(&tallies[j]);
    }
    csv_choose_stamps(table);
    free(tallies);
    return true;
}
