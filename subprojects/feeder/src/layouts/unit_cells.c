/* A unit beside each reading, as in "0.56,kWh" or "0.2,Active Import (kW)". */
#include <math.h>

#include "layouts/plan.h"

static bool has_unit(const csv_column *column)
{
    return column->text_line > 0 && csv_read_unit(column->text).in_kw > 0;
}

/* The nearest such column to the right, before any other numbers; else one of units or entities. */
static size_t find_unit_column(const csv_table *table, size_t j, size_t named)
{
    for (size_t k = j + 1; k < table->width && table->columns[k].n_numbers == 0; k++) {
        if (has_unit(&table->columns[k])) {
            return k;
        }
    }
    return named;
}

static bool same_unit(feeder_span a, feeder_span b)
{
    if (feeder_same_span(a, b)) {
        return true;
    }
    const csv_unit first = csv_read_unit(a);
    const csv_unit second = csv_read_unit(b);
    return first.in_kw == second.in_kw && first.is_energy == second.is_energy;
}

static bool read_units_of(csv_table *table, size_t j, size_t unit_column, feeder_span *units)
{
    for (size_t i = 0; i < table->n_rows; i++) {
        if (isnan(csv_value(table, i, j))) {
            continue;
        }
        csv_reread(table, &table->samples[i]);
        const feeder_span cell = csv_cell(&table->row, unit_column);
        feeder_span *unit = &units[table->samples[i].series * table->width + j];
        if (unit->length == 0) {
            *unit = cell;
        } else if (cell.length > 0 && !same_unit(*unit, cell)) {
            return FEEDER_FAIL(&table->report, table->row.line,
                               "the unit changes from '%.*s' to '%.*s'; write column %zu in one",
                               feeder_excerpt(unit->length), unit->start,
                               feeder_excerpt(cell.length), cell.start, j + 1);
        }
    }
    return true;
}

/* `units` has a place for each series and column. Of a row for each day, one column is read. */
bool layout_read_unit_cells(csv_table *table, const layout_plan *plan, feeder_span *units)
{
    enum { MOST_COLUMNS = 8 };
    size_t named = CSV_NO_COLUMN;
    for (size_t j = table->width; j-- > 0;) {
        const csv_column *column = &table->columns[j];
        if (column->text_line > 0 &&
            feeder_says(column->name, "unit|units|uom|einheit|eenheid|entity id")) {
            named = named != CSV_NO_COLUMN && has_unit(&table->columns[named]) ? named : j;
        }
    }
    for (size_t j = 0, n_read = 0; j < table->width && n_read < MOST_COLUMNS; j++) {
        const csv_column *column = &table->columns[j];
        const size_t unit_column = find_unit_column(table, j, named);
        if (unit_column == CSV_NO_COLUMN || !layout_is_data(table, plan, j) ||
            csv_read_unit(column->name).in_kw > 0) {
            continue;
        }
        if (!read_units_of(table, j, unit_column, units)) {
            return false;
        }
        n_read += plan->slots != NULL ? MOST_COLUMNS : 1;
    }
    return true;
}
