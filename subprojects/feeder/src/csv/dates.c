/* What only all the stamps together can tell: the order of day and month, and the clock. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "csv/table.h"

enum { MOST_OFFSETS = 4, LARGEST_CLOCK_CHANGE_MINUTES = 60 };

static bool choose_order(csv_table *table, bool *month_first)
{
    size_t not_day_first = 0; /* each a line that shows it, or 0 */
    size_t not_month_first = 0;
    size_t differs = 0;
    for (size_t i = table->n_rows; i-- > 0;) {
        const csv_sample *sample = &table->samples[i];
        not_day_first = isnan(sample->time) ? sample->line : not_day_first;
        not_month_first = isnan(sample->month_first) ? sample->line : not_month_first;
        differs = sample->time != sample->month_first ? sample->line : differs;
    }
    const feeder_date_order given = table->options.date_order;
    const feeder_date_order order =
        table->stated_order != FEEDER_DATE_DETECT ? table->stated_order : given;
    if (not_day_first > 0 && not_month_first > 0) {
        return FEEDER_FAIL(
            &table->report, not_day_first,
            "this date has the month first, but the one on line %zu has the day first",
            not_month_first);
    }
    if (not_day_first > 0 || not_month_first > 0) {
        *month_first = not_day_first > 0;
        if (given == (*month_first ? FEEDER_DATE_DMY : FEEDER_DATE_MDY)) {
            feeder_note(&table->report, "--date-order does not apply: line %zu has the %s first",
                        not_day_first + not_month_first, *month_first ? "month" : "day");
        }
        return true;
    }
    *month_first = order == FEEDER_DATE_MDY;
    if (differs == 0 || order != FEEDER_DATE_DETECT) {
        return true;
    }
    if (table->style.dotted) {
        feeder_note(&table->report,
                    "dotted dates are read as day.month.year; --date-order mdy says otherwise");
        return true;
    }
    return FEEDER_FAIL(&table->report, differs,
                       "the dates are ambiguous: the day or the month may come first; say which "
                       "with --date-order dmy or --date-order mdy");
}

/* A day is the site's day, so times stay as written, unless they come from different zones. */
static bool settle_offsets(csv_table *table)
{
    int seen[MOST_OFFSETS + 1] = {table->samples[0].offset};
    size_t n_seen = 1;
    bool mixed = false;
    for (size_t i = 0; i < table->n_rows; i++) {
        size_t k = 0;
        seen[n_seen] = table->samples[i].offset;
        while (seen[k] != seen[n_seen]) {
            k++;
        }
        mixed |= abs(seen[k] - seen[0]) > LARGEST_CLOCK_CHANGE_MINUTES;
        if (k == n_seen && ++n_seen > MOST_OFFSETS) {
            return FEEDER_FAIL(&table->report, table->samples[i].line,
                               "the UTC offset keeps changing; write the times on one clock");
        }
    }
    for (size_t i = 0; mixed && i < table->n_rows; i++) {
        table->samples[i].time -= 60.0 * (table->samples[i].offset - seen[0]);
    }
    char zone[32];
    snprintf(zone, sizeof zone, "UTC%c%02d:%02d", seen[0] < 0 ? '-' : '+', abs(seen[0]) / 60,
             abs(seen[0]) % 60);
    csv_describe_clock(table, CSV_NO_COLUMN, zone);
    feeder_note(&table->report, "days run from midnight to midnight %s %s%s",
                mixed ? "at the first row's offset," : "on the file's own clock,", zone,
                n_seen > 1 && !mixed ? " at first" : "");
    return true;
}

bool csv_settle_stamps(csv_table *table)
{
    bool month_first = false;
    if (!choose_order(table, &month_first)) {
        return false;
    }
    for (size_t i = 0; month_first && i < table->n_rows; i++) {
        table->samples[i].time = table->samples[i].month_first;
    }
    if (table->style.short_year) {
        feeder_note(&table->report, "the two digits that end each date are read as its year");
    }
    const bool intervals = table->style.is_interval && !table->style.has_offset;
    if (table->date_column != CSV_NO_COLUMN) {
        csv_describe_clock(table, table->date_column,
                           table->clock_column != CSV_NO_COLUMN || !table->style.has_clock ? "dates"
                           : intervals ? "the starts of the intervals"
                                       : "dates and times");
    }
    if (table->clock_column != CSV_NO_COLUMN) {
        csv_describe_clock(table, table->clock_column,
                           intervals ? "the starts of the intervals" : "times of day");
    }
    if (table->date_column != CSV_NO_COLUMN && !table->style.has_offset &&
        feeder_says(table->columns[table->date_column].name, "utc|gmt")) {
        feeder_note(&table->report, "days run from midnight to midnight in UTC");
    }
    return !table->style.has_offset || settle_offsets(table);
}
