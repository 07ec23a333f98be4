/* From the plain table to a profile: in order of time, each column known and energy as power. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "feeder/limits.h"
#include "layouts/layout.h"
#include "profiles/series.h"

static int by_time(const void *left, const void *right)
{
    const csv_sample *a = left;
    const csv_sample *b = right;
    return a->time != b->time ? (a->time > b->time) - (a->time < b->time)
                              : (a->row > b->row) - (a->row < b->row);
}

static void sort_samples(csv_table *table)
{
    for (size_t i = 1; i < table->n_rows; i++) {
        if (table->samples[i].time < table->samples[i - 1].time) {
            qsort(table->samples, table->n_rows, sizeof *table->samples, by_time);
            return;
        }
    }
}

static void refuse_no_numbers(const csv_table *table)
{
    for (const csv_column *c = table->columns; c < table->columns + table->width; c++) {
        if (c->kind == CSV_TEXT && c->text_line > 0 && feeder_count_digits(c->text) > 0) {
            feeder_set_error(&table->report, c->text_line,
                             "no column of numbers besides the time; if '%.*s' is a reading, "
                             "export it as a bare number, with its unit in the header",
                             feeder_excerpt(c->text.length), c->text.start);
            return;
        }
    }
    feeder_set_error(&table->report, 0, "no column of numbers besides the time");
}

static feeder_profile *to_profile(csv_table *table)
{
    size_t n_columns = 0;
    for (size_t j = 0; j < table->width; j++) {
        n_columns += !table->columns[j].taken;
    }
    if (n_columns == 0) {
        refuse_no_numbers(table);
        return NULL;
    }
    feeder_profile *profile = feeder_profile_allocate(table->n_rows, n_columns, &table->report);
    for (size_t j = 0, k = 0; profile != NULL && j < table->width; j++) {
        const csv_column *column = &table->columns[j];
        if (column->taken) {
            continue;
        }
        if (!feeder_profile_name_column(profile, k, column->name, &table->report)) {
            feeder_profile_destroy(profile);
            return NULL;
        }
        const bool has_unit =
            csv_read_unit(column->unit).in_kw > 0 || table->stated_unit.length == 0;
        feeder_read_name(&profile->columns[k++], has_unit ? column->unit : table->stated_unit);
    }
    return profile;
}

static void fill_profile(csv_table *table, feeder_profile *profile)
{
    sort_samples(table);
    double *out = profile->values;
    for (size_t i = 0; i < table->n_rows; i++) {
        profile->times[i] = table->samples[i].time;
        for (size_t j = 0; j < table->width; j++) {
            if (!table->columns[j].taken) {
                *out++ = csv_value(table, table->samples[i].row, j);
            }
        }
    }
    profile->dated = table->style.has_date;
    profile->no_year = table->style.no_year;
    profile->has_many_series = table->has_many_series;
    memcpy(profile->layout, table->layout, sizeof profile->layout);
    memcpy(profile->clock, table->clock, sizeof profile->clock);
    memcpy(profile->notice, table->report.notice, sizeof profile->notice);
}

static bool run_stages(csv_table *table)
{
    if (!(table->options.sample_period >= 0) || isinf(table->options.sample_period)) {
        return FEEDER_FAIL(&table->report, 0,
                           "--sample-period must be a positive number of seconds");
    }
    if (table->row.cells == NULL) {
        return feeder_no_memory(&table->report);
    }
    return layout_read(table);
}

static bool interpret(feeder_profile *profile, feeder_readings given, const feeder_report *report)
{
    feeder_find_gaps(profile);
    feeder_find_labels(profile);
    if (!feeder_make_power(profile, given, report)) {
        return false;
    }
    feeder_mark_defaults(profile);
    return true;
}

/* Frees the text. */
static feeder_profile *read_table(feeder_text *text, const feeder_profile_options *options,
                                  const feeder_report *report)
{
    char notice[FEEDER_NOTICE_SIZE] = "";
    csv_table table = {.report = {report->name, report->error, notice, sizeof notice},
                       .options = options != NULL ? *options : (feeder_profile_options){0},
                       .text = text->start,
                       .title = {"", 0},
                       .cursor = {.at = text->start, .line = 1},
                       .row.cells = malloc(FEEDER_MAX_COLUMNS * sizeof(feeder_span))};
    if (text->used_code_page) {
        feeder_note(&table.report, "the text is not UTF-8 and is read as Windows-1252");
    }
    feeder_profile *profile = run_stages(&table) ? to_profile(&table) : NULL;
    free(text->start); /* before the copy, which lowers the peak of memory */
    if (profile != NULL) {
        fill_profile(&table, profile);
    }
    csv_release(&table);
    if (profile != NULL && !interpret(profile, table.options.readings, report)) {
        feeder_profile_destroy(profile);
        return NULL;
    }
    return profile;
}

feeder_profile *feeder_profile_read(const char *path, const feeder_profile_options *options,
                                    feeder_error *error)
{
    const feeder_report report = {.name = path, .error = error};
    feeder_text text;
    return feeder_text_read(FEEDER_MAX_PROFILE_BYTES, &text, &report)
               ? read_table(&text, options, &report)
               : NULL;
}

feeder_profile *feeder_profile_parse(const void *bytes, size_t size, const char *name,
                                     const feeder_profile_options *options, feeder_error *error)
{
    const feeder_report report = {.name = name, .error = error};
    feeder_text text;
    return feeder_text_decode(bytes, size, FEEDER_MAX_PROFILE_BYTES, &text, &report)
               ? read_table(&text, options, &report)
               : NULL;
}
