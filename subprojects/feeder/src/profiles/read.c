/* Runs the stages of csv/table.h and keeps the result in order of time. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "csv/table.h"
#include "feeder/limits.h"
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

static feeder_profile *to_profile(csv_table *table)
{
    size_t n_columns = 0;
    for (size_t j = 0; j < table->width; j++) {
        n_columns += !table->columns[j].taken;
    }
    if (n_columns == 0) {
        feeder_set_error(&table->report, 0, "no column of numbers besides the time");
        return NULL;
    }
    feeder_profile *profile = feeder_profile_allocate(table->n_rows, n_columns, &table->report);
    for (size_t j = 0, k = 0; profile != NULL && j < table->width; j++) {
        if (!table->columns[j].taken &&
            !feeder_profile_name_column(profile, k++, table->columns[j].name, &table->report)) {
            feeder_profile_destroy(profile);
            profile = NULL;
        }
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
    return csv_find_separator(table) && csv_find_columns(table) && csv_find_body(table) &&
           csv_find_decimal_mark(table) && csv_read_rows(table) && csv_settle_stamps(table) &&
           csv_find_numeric_time(table) && csv_settle_columns(table);
}

/* Frees the text. */
static feeder_profile *read_table(feeder_text *text, const feeder_profile_options *options,
                                  const feeder_report *report)
{
    char notice[FEEDER_NOTICE_SIZE] = "";
    csv_table table = {.report = {report->name, report->error, notice, sizeof notice},
                       .options = options != NULL ? *options : (feeder_profile_options){0},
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
    free(table.row.cells);
    free(table.columns);
    free(table.samples);
    free(table.values);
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
