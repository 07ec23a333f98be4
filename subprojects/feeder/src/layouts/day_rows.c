/* A row for each day, under a header of times (00:30, 00:00-00:15) or of periods (H1 to H24). */
#include <math.h>
#include <stdlib.h>

#include "feeder/day.h"
#include "layouts/plan.h"

enum { FEWEST_SLOTS = 3 };

static const double DAY = FEEDER_SECONDS_PER_DAY;

/* The name from its first digit on, if the words before that may head a time. */
static feeder_span figures_of(feeder_span name)
{
    size_t start = 0;
    while (start < name.length && !feeder_is_digit(name.start[start])) {
        start++;
    }
    const bool fits = feeder_says((feeder_span){name.start, start},
                                  "< >|< h >|< he >|< hh >|< hr >|< q >|< p >|< t >|hour|period|"
                                  "interval|value|time|kwh|kw|mw|ora|hora|stunde");
    return (feeder_span){name.start + start, fits ? name.length - start : 0};
}

static bool may_be_slot(const csv_column *column)
{
    return !column->taken && (column->n_numbers > 0 || column->text_line == 0);
}

/* Times that start after midnight and run up to it are the ends of their intervals. */
static size_t read_clocks(const csv_table *table, double *slots, bool *are_ends)
{
    size_t count = 0;
    double first = 0;
    double before_last = 0;
    double *last = slots;
    for (size_t j = 0; j < table->width; j++) {
        csv_stamp stamp;
        slots[j] = NAN;
        if (may_be_slot(&table->columns[j]) &&
            csv_parse_stamp(figures_of(table->columns[j].name), &stamp) && !stamp.has_date) {
            first = count++ == 0 ? stamp.clock : first;
            before_last = *last;
            last = &slots[j];
            *last = stamp.clock;
        }
    }
    *last = *last == 0 && before_last > first ? DAY : *last;
    *are_ends = first > 0 && first <= 3600 && *last == DAY;
    for (size_t j = 0; *are_ends && j < table->width; j++) {
        slots[j] -= first;
    }
    return count;
}

static size_t read_periods(const csv_table *table, double *slots)
{
    size_t count = 0;
    double first = 0;
    for (size_t j = 0; j < table->width; j++) {
        double number = 0;
        slots[j] = NAN;
        if (may_be_slot(&table->columns[j]) &&
            csv_number(figures_of(table->columns[j].name), '.', &number)) {
            first = count == 0 ? number : first;
            if (first > 1 || number != first + (double)count) {
                return 0;
            }
            slots[j] = (double)count++;
        }
    }
    const double period = csv_period_of((double)count);
    for (size_t j = 0; j < table->width; j++) {
        slots[j] *= period;
    }
    return period > 0 ? count : 0;
}

/* Ausgrid's solar homes name their unit only in a separate note. */
static void supply_unit(csv_table *table)
{
    for (size_t j = 0; j < table->width; j++) {
        if (feeder_says(table->columns[j].name, "< consumption category >")) {
            table->stated_unit = feeder_span_of("kWh");
        }
    }
}

bool layout_plan_day_rows(csv_table *table, layout_plan *plan)
{
    if (table->style.has_clock) {
        return true;
    }
    plan->slots = calloc(table->width, sizeof *plan->slots);
    if (plan->slots == NULL) {
        return feeder_no_memory(&table->report);
    }
    bool are_ends = false;
    size_t count = read_clocks(table, plan->slots, &are_ends);
    if (count < FEWEST_SLOTS) {
        are_ends = false;
        count = table->style.has_date ? read_periods(table, plan->slots) : 0;
    }
    if (count == 0) {
        free(plan->slots);
        plan->slots = NULL;
        return true;
    }
    if (!table->style.has_date) {
        return FEEDER_FAIL(&table->report, 0,
                           "the header has times of day, as with a row for each day, but no column "
                           "has dates that the reader knows; write them as 2024-01-31");
    }
    supply_unit(table);
    layout_describe(table, "a row for each day");
    csv_describe_clock(table, CSV_NO_COLUMN, "times of day in the header");
    feeder_note(&table->report, "each row is read as a day of %zu readings%s", count,
                are_ends ? ", each at the start of the interval that its heading ends" : "");
    return true;
}
