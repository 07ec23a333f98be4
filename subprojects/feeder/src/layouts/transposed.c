/* A row for each sensor, under a header of dates and times. */
#include <math.h>
#include <stdlib.h>

#include "feeder/day.h"
#include "layouts/plan.h"

enum { FEWEST_TIMES = 3 };

static bool read_heading(const csv_table *table, size_t j, csv_stamp *stamp)
{
    const csv_column *column = &table->columns[j];
    return !column->taken && column->text_line == 0 && csv_parse_stamp(column->name, stamp) &&
           stamp->has_date;
}

static bool name_rows(csv_table *table, layout_plan *plan)
{
    size_t j = 0;
    while (j < table->width && !isnan(plan->slots[j])) {
        j++;
    }
    for (size_t i = 0; i < table->n_rows; i++) {
        layout_series *series = layout_add_series(plan, table);
        if (series == NULL) {
            return false;
        }
        csv_reread(table, &table->samples[i]);
        series->label = csv_cell(&table->row, j);
        table->samples[i].series = (uint32_t)i;
    }
    return true;
}

bool layout_plan_transposed(csv_table *table, layout_plan *plan)
{
    csv_stamp style = {0};
    csv_stamp stamp;
    size_t count = 0;
    bool is_in_doubt = false;
    for (size_t j = 0; !csv_has_time(table) && j < table->width; j++) {
        if (read_heading(table, j, &stamp)) {
            csv_merge_style(&style, &stamp);
            is_in_doubt |= stamp.day_first != stamp.month_first;
            count++;
        }
    }
    if (count < FEWEST_TIMES || (!style.has_clock && table->n_rows > count)) {
        return true; /* the latter has a column for each day */
    }
    if (is_in_doubt) {
        return FEEDER_FAIL(&table->report, 0,
                           "the times run along the header; write them as 2024-01-31 13:45, or "
                           "transpose the table");
    }
    plan->slots = calloc(table->width, sizeof *plan->slots);
    if (plan->slots == NULL) {
        return feeder_no_memory(&table->report);
    }
    for (size_t j = 0; j < table->width; j++) {
        plan->slots[j] = read_heading(table, j, &stamp)
                             ? stamp.day_first * FEEDER_SECONDS_PER_DAY + stamp.clock
                             : NAN;
    }
    table->style = style;
    layout_describe(table, "a row for each sensor");
    csv_describe_clock(table, CSV_NO_COLUMN, "dates and times in the header");
    feeder_note(&table->report, "each row is read as a sensor, at the header's times as written");
    return name_rows(table, plan);
}
