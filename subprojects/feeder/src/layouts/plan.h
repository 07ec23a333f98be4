/*
 * Where each cell of the file belongs in the plain table. A layout only writes this down: that the
 * rows belong to several series, or that the columns are times of day.
 */
#ifndef FEEDER_LAYOUTS_PLAN_H
#define FEEDER_LAYOUTS_PLAN_H

#include "csv/table.h"

typedef struct layout_series {
    feeder_span label;  /* may be empty */
    const char *header; /* the line that names its columns, if that is not the table's */
} layout_series;

typedef struct layout_plan {
    size_t n_series; /* 0 if there is but one; else each sample has the index of its own */
    layout_series *series;
    double *slots; /* NULL, or for each column the seconds after its row's time; NaN if not data */
} layout_plan;

/* Adds an empty series, within the limit on columns. NULL on failure. */
layout_series *layout_add_series(layout_plan *plan, const csv_table *table);

/* Whether a column of the file goes into the plain table. */
bool layout_is_data(const csv_table *table, const layout_plan *plan, size_t column);

/* Adds to the account of the layout. */
void layout_describe(csv_table *table, const char *what);

/* Replaces the table's rows and columns by those that the plan gives. */
bool layout_rearrange(csv_table *table, const layout_plan *plan);

/* The layouts, a file each. Each leaves a file alone that is not of its kind. */
bool layout_refuse_foreign(const csv_table *table);
bool layout_is_epw(const csv_table *table);
bool layout_open_epw(csv_table *table);
void layout_close_epw(csv_table *table);
void layout_allow_states(csv_table *table);
bool layout_plan_day_rows(csv_table *table, layout_plan *plan);
bool layout_plan_transposed(csv_table *table, layout_plan *plan);
bool layout_plan_blocks(csv_table *table, layout_plan *plan);
bool layout_plan_sensors(csv_table *table, layout_plan *plan);
bool layout_read_unit_cells(csv_table *table, const layout_plan *plan, feeder_span *units);

#endif
