#include "layouts/plan.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "feeder/limits.h"

layout_series *layout_add_series(layout_plan *plan, const csv_table *table)
{
    const size_t n = plan->n_series;
    if (n == FEEDER_MAX_COLUMNS) {
        feeder_set_error(&table->report, 0, "more meters than the limit of %zu columns", n);
        return NULL;
    }
    if ((n & (n - 1)) == 0) {
        layout_series *grown = realloc(plan->series, (2 * n + 1) * sizeof *grown);
        if (grown == NULL) {
            feeder_no_memory(&table->report);
            return NULL;
        }
        plan->series = grown;
    }
    plan->series[plan->n_series++] = (layout_series){.label = {"", 0}};
    return &plan->series[n];
}

bool layout_is_data(const csv_table *table, const layout_plan *plan, size_t column)
{
    return plan->slots != NULL
               ? !isnan(plan->slots[column])
               : !table->columns[column].taken && table->columns[column].n_numbers > 0;
}

void layout_describe(csv_table *table, const char *what)
{
    const size_t used = strlen(table->layout);
    snprintf(table->layout + used, sizeof table->layout - used, "%s%s", used > 0 ? "; " : "", what);
}
