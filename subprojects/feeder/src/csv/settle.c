/* Leaves out the columns that are not data, and gives times to a file that has none. */
#include <math.h>
#include <stdio.h>

#include "csv/table.h"
#include "feeder/day.h"

enum { MOST_NAMED_IN_NOTICES = 3, FEWEST_ROWS_OF_UNNAMED_COUNTER = 10 };

/* A first column in equal steps, with no name or the name of an index. */
static bool is_counter(const csv_table *table)
{
    const feeder_span name = table->columns[0].name;
    const bool has_header = table->header.length > 0;
    if (table->needed < 2 || table->n_rows < (has_header ? 2 : FEWEST_ROWS_OF_UNNAMED_COUNTER) ||
        (name.length > 0 && !feeder_is_word(name, "# index idx id row record no no. nr n i k step "
                                                  "sample interval period"))) {
        return false;
    }
    const double step = csv_value(table, 1, 0) - csv_value(table, 0, 0);
    for (size_t i = 1; i < table->n_rows; i++) {
        if (!(fabs(csv_value(table, i, 0) - csv_value(table, i - 1, 0) - step) <
              0.02 * fabs(step))) {
            return false;
        }
    }
    return true;
}

/* Spreading the rows over a day would be wrong if the file has times that were not understood. */
static bool refuse_unread_time(csv_table *table, size_t j)
{
    csv_column *column = &table->columns[j];
    const bool named = csv_read_time_name(column->name).says_time;
    if (feeder_says(column->name, "< month >|< monat >") && table->n_rows <= 24 &&
        table->options.sample_period == 0) {
        return FEEDER_FAIL(&table->report, 0,
                           "the file has a row for each month; export hourly or finer readings");
    }
    if (!named && feeder_count_digits(column->text) < 3) {
        return true;
    }
    if (table->options.sample_period > 0) {
        column->taken = true;
        feeder_note(&table->report, "column %zu is left out: --sample-period gives the times",
                    j + 1);
        return true;
    }
    if (column->text_line > 0) {
        return FEEDER_FAIL(
            &table->report, column->text_line,
            "'%.*s' in column %zu is neither a number nor a time that the reader knows; "
            "write times as 2024-01-31 13:45, or give --sample-period SECONDS",
            feeder_excerpt(column->text.length), column->text.start, j + 1);
    }
    return FEEDER_FAIL(&table->report, 0,
                       "the times in column %zu, '%.*s', have no unit; name one in the header, as "
                       "in 'time [s]', or give --sample-period SECONDS",
                       j + 1, feeder_excerpt(column->name.length), column->name.start);
}

static bool space_evenly(csv_table *table)
{
    const double given = table->options.sample_period;
    const double period = given > 0 ? given : FEEDER_SECONDS_PER_DAY / (double)table->n_rows;
    const double span = period * (double)table->n_rows;
    const double start = given > 0 ? fmax(0, (FEEDER_SECONDS_PER_DAY - span) / 2) : 0;
    if (span > 1e11) {
        return FEEDER_FAIL(&table->report, 0, "--sample-period %g is too long for %zu rows", period,
                           table->n_rows);
    }
    for (size_t i = 0; i < table->n_rows; i++) {
        table->samples[i].time = start + period * (double)i;
    }
    snprintf(table->clock, sizeof table->clock, "none: the rows are taken as %g s apart", period);
    const size_t n_lines = table->samples[table->n_rows - 1].line - table->samples[0].line + 1;
    if (n_lines > table->n_rows) {
        feeder_note(&table->report, "empty or comment lines between the rows take up no time: %zu",
                    n_lines - table->n_rows);
    }
    if (given == 0) {
        feeder_note(&table->report,
                    "no time column: the %zu rows are spread over one day, %.6g s apart; "
                    "--sample-period SECONDS gives their true spacing",
                    table->n_rows, period);
    } else if (start > 0) {
        feeder_note(&table->report, "no time column: the %.4g h of rows are centred on noon",
                    span / 3600);
    }
    return true;
}

/* An empty column with a name stays if data follows it, so that the numbering holds. */
static void leave_out_non_data(csv_table *table)
{
    size_t last_data = 0;
    for (size_t j = 0; j < table->width; j++) {
        last_data = !table->columns[j].taken && table->columns[j].n_numbers > 0 ? j : last_data;
    }
    size_t n_left_out = 0;
    for (size_t j = 0; j < table->width; j++) {
        csv_column *column = &table->columns[j];
        const bool is_text = column->text_line > 0;
        const bool named = column->name.length > 0;
        if (column->taken || column->n_numbers > 0 || (!is_text && named && j < last_data)) {
            continue;
        }
        column->taken = true;
        if ((is_text || named) && n_left_out++ < MOST_NAMED_IN_NOTICES) {
            feeder_note(&table->report, "column %zu%s%.*s%s holds no numbers and is left out",
                        j + 1, named ? ", '" : "", feeder_excerpt(column->name.length),
                        column->name.start, named ? "'," : "");
        }
    }
    if (n_left_out > MOST_NAMED_IN_NOTICES) {
        feeder_note(&table->report, "so are %zu more", n_left_out - MOST_NAMED_IN_NOTICES);
    }
}

bool csv_settle_columns(csv_table *table)
{
    if (!table->columns[0].taken && is_counter(table)) {
        table->columns[0].taken = true;
        feeder_note(&table->report, "column 1 only counts the rows and is left out");
    }
    for (size_t j = 0; !csv_has_time(table) && j < table->width; j++) {
        if (!table->columns[j].taken && !refuse_unread_time(table, j)) {
            return false;
        }
    }
    leave_out_non_data(table);
    return csv_has_time(table) || space_evenly(table);
}
