/* Tables of one shape below each other. Those with the same header continue one another. */
#include "layouts/plan.h"

enum { MOST_KINDS = 64 };

typedef struct block {
    feeder_span header, title;
    double first_time;
} block;

/* Finds the header between two rows of data, and the line above it. */
static bool find_heading(csv_table *table, const csv_sample *sample, block *found)
{
    csv_cursor cursor = {table->text + sample[-1].start, 0, table->cursor.separator};
    feeder_span above = {"", 0};
    *found = (block){.first_time = sample->time};
    csv_next(&cursor, &table->row);
    while (csv_next(&cursor, &table->row) && table->row.text.start < table->text + sample->start) {
        if (csv_is_heading(table)) {
            found->header = table->row.text;
            found->title = above;
        }
        above = table->row.cells[0];
    }
    return found->header.length > 0;
}

/* A title counts only where the times start again, as under "Phase A" and "Phase B". */
static size_t find_kind(const block *kinds, size_t n_kinds, const block *next)
{
    size_t continued = n_kinds;
    for (size_t k = 0; k < n_kinds; k++) {
        if (feeder_same_span(kinds[k].header, next->header)) {
            if (feeder_same_span(kinds[k].title, next->title)) {
                return k;
            }
            continued = continued == n_kinds ? k : continued;
        }
    }
    const bool restarts = continued < n_kinds && kinds[continued].first_time == next->first_time;
    return restarts && next->title.length > 0 ? n_kinds : continued;
}

static bool add_kinds(csv_table *table, layout_plan *plan, const block *kinds, size_t n_kinds)
{
    for (size_t k = 0; k < n_kinds; k++) {
        layout_series *series = layout_add_series(plan, table);
        if (series == NULL) {
            return false;
        }
        series->header = kinds[k].header.start;
        for (size_t other = 0; other < n_kinds; other++) {
            if (other != k && feeder_same_span(kinds[k].header, kinds[other].header)) {
                series->label = kinds[k].title;
            }
        }
    }
    layout_describe(table, "several tables below each other");
    feeder_note(&table->report, "%zu tables below each other are read side by side", n_kinds);
    return true;
}

bool layout_plan_blocks(csv_table *table, layout_plan *plan)
{
    if (!table->has_blocks || !csv_has_time(table) || plan->n_series > 0) {
        return true;
    }
    block kinds[MOST_KINDS] = {{table->header, table->title, table->samples[0].time}};
    size_t n_kinds = 1;
    for (size_t i = 1, kind = 0; i < table->n_rows; i++) {
        csv_sample *sample = &table->samples[i];
        block next;
        if (sample->line > sample[-1].line + 1 && find_heading(table, sample, &next)) {
            kind = find_kind(kinds, n_kinds, &next);
            if (kind == MOST_KINDS) {
                return FEEDER_FAIL(&table->report, sample->line,
                                   "more different tables than the limit of %d; save those that "
                                   "you need as a file of their own",
                                   MOST_KINDS);
            }
            if (kind == n_kinds) {
                kinds[n_kinds++] = next;
            }
        }
        sample->series = (uint32_t)kind;
    }
    return n_kinds == 1 || add_kinds(table, plan, kinds, n_kinds);
}
