#include "layouts/layout.h"

#include <stdlib.h>

#include "layouts/plan.h"

static bool read_as_written(csv_table *table)
{
    const bool is_epw = layout_is_epw(table);
    const bool has_head = is_epw ? layout_open_epw(table)
                                 : layout_refuse_foreign(table) && csv_find_separator(table) &&
                                       csv_find_columns(table) && csv_find_body(table);
    if (!has_head) {
        return false;
    }
    layout_allow_states(table);
    if (!csv_find_decimal_mark(table) || !csv_read_rows(table) || !csv_settle_stamps(table) ||
        !csv_find_numeric_time(table)) {
        return false;
    }
    if (is_epw) {
        layout_close_epw(table);
    }
    return true;
}

bool layout_read(csv_table *table)
{
    layout_plan plan = {0};
    const bool ok = read_as_written(table) && layout_plan_day_rows(table, &plan) &&
                    layout_plan_transposed(table, &plan) && layout_plan_blocks(table, &plan) &&
                    layout_plan_sensors(table, &plan) && layout_rearrange(table, &plan) &&
                    csv_settle_columns(table);
    free(plan.series);
    free(plan.slots);
    return ok;
}
