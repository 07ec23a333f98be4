#include "csv/table.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

typedef struct csv_kept_text {
    struct csv_kept_text *next;
    char text[];
} csv_kept_text;

bool csv_probe_next(csv_table *table, csv_cursor *cursor, size_t *count)
{
    /* Very wide rows still get a few of their number looked at. */
    const bool enough = *count >= CSV_PROBE_ROWS ||
                        (*count >= 16 && cursor->at - table->cursor.at > CSV_PROBE_BYTES);
    ++*count;
    return !enough && csv_next(cursor, &table->row);
}

size_t csv_count_data(const csv_row *row)
{
    size_t count = 0;
    for (size_t j = 0; j < row->used; j++) {
        const csv_kind kind = csv_classify(row->cells[j]);
        count += kind == CSV_NUMBER || kind == CSV_STAMP;
    }
    return count;
}

bool csv_refuse_no_data(const csv_table *table, csv_cursor end)
{
    if (*end.at == '\0') {
        return FEEDER_FAIL(&table->report, 0, "no rows of numbers");
    }
    return FEEDER_FAIL(&table->report, 0,
                       "no rows of numbers within the limit of the first %d rows or %d MiB; delete "
                       "the lines above the header",
                       CSV_PROBE_ROWS, CSV_PROBE_BYTES >> 20);
}

void csv_reread(csv_table *table, const csv_sample *sample)
{
    csv_cursor cursor = {table->text + sample->start, sample->line, table->cursor.separator};
    csv_next(&cursor, &table->row);
}

bool csv_join(csv_table *table, feeder_span first, feeder_span second, feeder_span *joined)
{
    enum { LONGEST_PART = 200 };
    if (first.length == 0 || second.length == 0) {
        *joined = first.length > 0 ? first : second;
        return true;
    }
    const size_t a = feeder_cut(first, LONGEST_PART).length;
    const size_t b = feeder_cut(second, LONGEST_PART).length;
    csv_kept_text *kept = malloc(sizeof *kept + a + b + 2);
    if (kept == NULL) {
        return feeder_no_memory(&table->report);
    }
    kept->next = table->kept;
    table->kept = kept;
    snprintf(kept->text, a + b + 2, "%.*s %.*s", (int)a, first.start, (int)b, second.start);
    *joined = (feeder_span){kept->text, a + b + 1};
    return true;
}

void csv_describe_clock(csv_table *table, size_t column, const char *form)
{
    char place[100] = "";
    if (column != CSV_NO_COLUMN) {
        const feeder_span name = feeder_cut(table->columns[column].name, 60);
        if (name.length > 0) {
            snprintf(place, sizeof place, " in '%.*s'", (int)name.length, name.start);
        } else {
            snprintf(place, sizeof place, " in column %zu", column + 1);
        }
    }
    const size_t used = strlen(table->clock);
    if (used + strlen(form) + strlen(place) + sizeof "; " <= sizeof table->clock) {
        snprintf(table->clock + used, sizeof table->clock - used, "%s%s%s", used > 0 ? "; " : "",
                 form, place);
    }
}

void csv_release(csv_table *table)
{
    while (table->kept != NULL) {
        csv_kept_text *next = table->kept->next;
        free(table->kept);
        table->kept = next;
    }
    free(table->row.cells);
    free(table->columns);
    free(table->samples);
    free(table->values);
}
