/* Moves every reading to the place that the plan gives it. */
#include <math.h>
#include <stdlib.h>

#include "feeder/limits.h"
#include "layouts/plan.h"

/* Sensors that report at different times leave most cells empty; this bounds the waste. */
static const double MOST_CELLS_PER_READING = 64;
static const double CELLS_ALWAYS_ALLOWED = 1 << 22;

typedef struct plain_table {
    size_t n_series, n_fields,
        n_slots; /* a series has n_fields columns, a row gives n_slots rows */
    size_t n_sources;
    size_t *sources; /* the file's columns of data */
    size_t width, n_rows;
    csv_column *columns;
    csv_sample *samples;
    double *values;
} plain_table;

static int by_time_and_series(const void *left, const void *right)
{
    const csv_sample *a = left;
    const csv_sample *b = right;
    if (a->time != b->time) {
        return (a->time > b->time) - (a->time < b->time);
    }
    return a->series != b->series ? (a->series > b->series) - (a->series < b->series)
                                  : (a->row > b->row) - (a->row < b->row);
}

/* Series share the row of a time, but a time that one of them repeats gets a further row. */
typedef struct placer {
    size_t first, repeat, n_rows;
} placer;

static size_t place(placer *rows, const csv_sample *samples, size_t i)
{
    if (i == 0 || samples[i].time != samples[i - 1].time) {
        rows->first = rows->n_rows;
        rows->repeat = 0;
    } else {
        rows->repeat = samples[i].series == samples[i - 1].series ? rows->repeat + 1 : 0;
    }
    rows->n_rows += rows->first + rows->repeat == rows->n_rows;
    return rows->first + rows->repeat;
}

static bool allocate(plain_table *plain, const csv_table *table)
{
    placer rows = {0};
    for (size_t i = 0; i < table->n_rows; i++) {
        place(&rows, table->samples, i);
    }
    const double width = (double)plain->n_series * (double)plain->n_fields;
    const double cells = width * (double)rows.n_rows * (double)plain->n_slots;
    const double readings = (double)table->n_rows * (double)plain->n_sources;
    if (width > FEEDER_MAX_COLUMNS ||
        cells > fmax(MOST_CELLS_PER_READING * readings, CELLS_ALWAYS_ALLOWED)) {
        return FEEDER_FAIL(
            &table->report, 0,
            "a column for each of %zu sensors passes the limit of %zu columns, or of "
            "%g cells for each reading; export fewer sensors",
            plain->n_series, FEEDER_MAX_COLUMNS, MOST_CELLS_PER_READING);
    }
    plain->width = plain->n_series * plain->n_fields;
    plain->n_rows = rows.n_rows * plain->n_slots;
    plain->columns = calloc(plain->width + 1, sizeof *plain->columns);
    plain->samples = calloc(plain->n_rows + 1, sizeof *plain->samples);
    plain->values = calloc(plain->n_rows + 1, plain->width * sizeof *plain->values);
    return (plain->columns && plain->samples && plain->values) || feeder_no_memory(&table->report);
}

static void move_readings(plain_table *plain, const csv_table *table, const layout_plan *plan)
{
    for (size_t k = 0; k < plain->n_rows * plain->width; k++) {
        plain->values[k] = NAN;
    }
    placer rows = {0};
    for (size_t i = 0; i < table->n_rows; i++) {
        const csv_sample *sample = &table->samples[i];
        const size_t first_row = place(&rows, table->samples, i) * plain->n_slots;
        for (size_t k = 0; k < plain->n_sources; k++) {
            const size_t j = plain->sources[k];
            const size_t row = first_row + (plan->slots != NULL ? k : 0);
            const size_t column = sample->series * plain->n_fields + (plan->slots != NULL ? 0 : k);
            const double value = csv_value(table, sample->row, j);
            plain->samples[row] =
                (csv_sample){.time = sample->time + (plan->slots != NULL ? plan->slots[j] : 0),
                             .row = (uint32_t)row,
                             .line = sample->line};
            plain->values[row * plain->width + column] = value;
            plain->columns[column].n_numbers += !isnan(value);
        }
    }
}

static bool name_columns(plain_table *plain, csv_table *table, const layout_plan *plan,
                         const feeder_span *units)
{
    for (size_t s = 0; s < plain->n_series; s++) {
        const layout_series series = plan->n_series > 0 ? plan->series[s] : (layout_series){0};
        csv_cursor header = {series.header, 0, table->cursor.separator};
        const bool has_own = series.header != NULL && csv_next(&header, &table->row);
        for (size_t f = 0; f < plain->n_fields; f++) {
            const size_t j = plain->sources[f];
            csv_column *column = &plain->columns[s * plain->n_fields + f];
            feeder_span name = has_own ? csv_cell(&table->row, j) : table->columns[j].name;
            const feeder_span beside = units[s * table->width + j];
            column->unit = beside.length > 0 ? beside : table->columns[j].unit;
            column->unit = column->unit.length > 0 ? column->unit : name;
            if (series.label.length > 0 && plain->n_fields == 1) {
                name.length = 0;
            } else if (plan->slots != NULL) {
                name = feeder_span_of("value");
            }
            if (!csv_join(table, series.label, name, &column->name)) {
                return false;
            }
        }
    }
    return true;
}

static void exchange(plain_table *plain, csv_table *table)
{
    size_t n_empty = 0;
    for (size_t j = 0; j < plain->width; j++) {
        plain->columns[j].taken = plain->columns[j].n_numbers == 0;
        n_empty += plain->columns[j].taken;
    }
    if (n_empty > 0) {
        feeder_note(&table->report, "sensors without numbers are left out: %zu", n_empty);
    }
    const plain_table old = {
        .columns = table->columns, .samples = table->samples, .values = table->values};
    table->columns = plain->columns;
    table->samples = plain->samples;
    table->values = plain->values;
    table->width = table->needed = plain->width;
    table->n_rows = plain->n_rows;
    table->style.has_clock |= plain->n_slots > 1;
    table->has_many_series = plain->n_series > 1;
    plain->columns = old.columns;
    plain->samples = old.samples;
    plain->values = old.values;
}

static bool rebuild(plain_table *plain, csv_table *table, const layout_plan *plan,
                    const feeder_span *units)
{
    for (size_t j = 0; j < table->width; j++) {
        if (layout_is_data(table, plan, j)) {
            plain->sources[plain->n_sources++] = j;
        }
    }
    if (plain->n_sources == 0) {
        return true;
    }
    plain->n_fields = plan->slots != NULL ? 1 : plain->n_sources;
    plain->n_slots = plan->slots != NULL ? plain->n_sources : 1;
    qsort(table->samples, table->n_rows, sizeof *table->samples, by_time_and_series);
    if (!allocate(plain, table) || !name_columns(plain, table, plan, units)) {
        return false;
    }
    move_readings(plain, table, plan);
    exchange(plain, table);
    return true;
}

bool layout_rearrange(csv_table *table, const layout_plan *plan)
{
    plain_table plain = {.n_series = plan->n_series > 0 ? plan->n_series : 1,
                         .sources = calloc(table->width, sizeof *plain.sources)};
    feeder_span *units = calloc(plain.n_series, table->width * sizeof *units);
    bool ok = ((plain.sources != NULL && units != NULL) || feeder_no_memory(&table->report)) &&
              layout_read_unit_cells(table, plan, units);
    if (ok && (plan->n_series > 0 || plan->slots != NULL)) {
        ok = rebuild(&plain, table, plan, units);
    } else {
        for (size_t j = 0; ok && j < table->width; j++) {
            table->columns[j].unit = units[j].length > 0 ? units[j] : table->columns[j].unit;
        }
    }
    free(units);
    free(plain.sources);
    free(plain.columns);
    free(plain.samples);
    free(plain.values);
    return ok;
}
