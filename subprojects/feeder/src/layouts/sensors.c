/*
 * A row for each sensor and time. Some columns, the keys, say whose reading a row is; others that
 * look alike only grade it (estimated, peak rate). A column is a key if times repeat without it,
 * or if it is named as one and its values run side by side in time.
 */
#include <math.h>
#include <stdlib.h>

#include "layouts/plan.h"

enum { MOST_CANDIDATES = 12 };

/* As shares of the rows: what a change of the clocks may repeat; what a second key must explain. */
static const double REPEATS_OF_CLOCK_CHANGE = 0.1;
static const double REPEATS_OF_FURTHER_KEY = 0.01;

/* "Status code" and "Interval no." sound like identifiers. */
static const char NO_SENSOR[] =
    "interval|period|seq*|record|row|sample|reading|hour|day|week|status|"
    "state|error|fault|event|alarm|tariff|rate|mode|quality|flag|weather";

typedef struct entry {
    uint64_t label; /* a hash of the keys' cells */
    double time;
    size_t row;
} entry;

typedef struct search {
    csv_table *table;
    size_t n_candidates;
    size_t columns[MOST_CANDIDATES];
    uint64_t *hashes; /* for each row and candidate */
    entry *entries;
} search;

typedef struct split {
    size_t n_series, n_repeats;
    size_t n_runs;     /* of rows of one series, in the file's order */
    bool side_by_side; /* two series overlap for more than half of the shorter one */
} split;

static uint64_t mix(uint64_t hash, uint64_t part)
{
    hash = (hash ^ part) * 0x9E3779B97F4A7C15U;
    return hash ^ (hash >> 29);
}

/* The day and the night register of a meter take turns, and make one series. */
static feeder_span label_of(feeder_span cell)
{
    size_t space = cell.length;
    while (space > 0 && cell.start[space - 1] != ' ') {
        space--;
    }
    const feeder_span last = {cell.start + space, cell.length - space};
    const bool is_rate = space > 1 && feeder_is_word(last, "dag nacht jour nuit day night");
    return (feeder_span){cell.start, is_rate ? space - 1 : cell.length};
}

static bool is_named(const search *s, size_t candidate)
{
    return csv_names_source(s->table->columns[s->columns[candidate]].name);
}

static bool is_whole(const csv_table *table, size_t j)
{
    bool whole = table->columns[j].n_numbers == table->n_rows;
    for (size_t i = 0; whole && i < table->n_rows; i++) {
        whole = csv_value(table, i, j) == floor(csv_value(table, i, j));
    }
    return whole;
}

/* A measurement under a name like "Meter" would have a fraction, sooner or later. */
static bool may_label(const csv_table *table, size_t j, bool named)
{
    const csv_column *column = &table->columns[j];
    if (column->taken || column->kind == CSV_STAMP || csv_names_source(column->name) != named) {
        return false;
    }
    return column->text_line > 0 || (named && is_whole(table, j));
}

/* Those with a key's name come first. */
static void find_candidates(search *s)
{
    size_t n_values = 0;
    for (size_t j = 0; j < s->table->width; j++) {
        n_values += !s->table->columns[j].taken && s->table->columns[j].n_numbers > 0;
    }
    for (int named = 1; named >= 0; named--) {
        for (size_t j = 0; j < s->table->width && s->n_candidates < MOST_CANDIDATES; j++) {
            const bool is_number = s->table->columns[j].n_numbers > 0;
            if (n_values > is_number && may_label(s->table, j, named)) {
                s->columns[s->n_candidates++] = j;
                n_values -= is_number;
            }
        }
    }
}

static void hash_cells(search *s)
{
    for (size_t i = 0; i < s->table->n_rows; i++) {
        csv_reread(s->table, &s->table->samples[i]);
        for (size_t c = 0; c < s->n_candidates; c++) {
            const feeder_span label = label_of(csv_cell(&s->table->row, s->columns[c]));
            uint64_t hash = 1;
            for (size_t k = 0; k < label.length; k++) {
                hash = mix(hash, (unsigned char)label.start[k]);
            }
            s->hashes[i * s->n_candidates + c] = hash;
        }
    }
}

static bool varies(const search *s, size_t candidate)
{
    size_t i = 1;
    while (i < s->table->n_rows &&
           s->hashes[i * s->n_candidates + candidate] == s->hashes[candidate]) {
        i++;
    }
    return i < s->table->n_rows;
}

static int by_label_and_time(const void *left, const void *right)
{
    const entry *a = left;
    const entry *b = right;
    return a->label != b->label ? (a->label > b->label) - (a->label < b->label)
                                : (a->time > b->time) - (a->time < b->time);
}

/* `keys` has a bit for each candidate. Leaves the entries sorted. */
static split try_keys(search *s, unsigned keys)
{
    const size_t n = s->table->n_rows;
    split result = {0};
    for (size_t i = 0; i < n; i++) {
        s->entries[i] = (entry){0, s->table->samples[i].time, i};
        for (size_t c = 0; c < s->n_candidates; c++) {
            if (keys >> c & 1U) {
                s->entries[i].label = mix(s->entries[i].label, s->hashes[i * s->n_candidates + c]);
            }
        }
        result.n_runs += i == 0 || s->entries[i].label != s->entries[i - 1].label;
    }
    qsort(s->entries, n, sizeof *s->entries, by_label_and_time);
    double from = 0; /* the span of the longest series so far */
    double to = 0;
    for (size_t begin = 0, end = 1; begin < n; begin = end++) {
        for (; end < n && s->entries[end].label == s->entries[begin].label; end++) {
            result.n_repeats += s->entries[end].time == s->entries[end - 1].time;
        }
        const double first = s->entries[begin].time;
        const double last = s->entries[end - 1].time;
        const double overlap = fmin(last, to) - fmax(first, from);
        result.side_by_side |= begin > 0 && overlap > fmin(last - first, to - from) / 2;
        if (last - first >= to - from) {
            from = first;
            to = last;
        }
        result.n_series++;
    }
    return result;
}

/* Whether its values tell sensors apart even though they never report at the same time. */
static bool splits_alone(const search *s, size_t c, split alone)
{
    const csv_column *column = &s->table->columns[s->columns[c]];
    const bool may = column->n_numbers > 0 ? csv_names_identifier(column->name)
                                           : is_named(s, c) || alone.n_runs == alone.n_series;
    return may && alone.side_by_side && !feeder_says(column->name, NO_SENSOR);
}

/* Of `keys`, drops those that explain few repeated times or none. */
static unsigned drop_idle_keys(search *s, unsigned keys)
{
    const double n = (double)s->table->n_rows;
    const bool is_stacked = (double)try_keys(s, 0).n_repeats > REPEATS_OF_CLOCK_CHANGE * n;
    size_t n_repeats = is_stacked ? try_keys(s, keys).n_repeats : 0;
    for (size_t c = s->n_candidates; is_stacked && c-- > 0;) {
        const unsigned others = keys & ~(1U << c);
        const size_t without = others != keys ? try_keys(s, others).n_repeats : n_repeats;
        const double share = is_named(s, c) ? 0
                             : others != 0  ? REPEATS_OF_FURTHER_KEY
                                            : REPEATS_OF_CLOCK_CHANGE;
        if ((double)without <= (double)n_repeats + share * n) {
            keys = others;
            n_repeats = without;
        }
    }
    return is_stacked ? keys : 0;
}

static unsigned choose_keys(search *s)
{
    unsigned keys = 0;
    unsigned sure = 0;
    for (size_t c = 0; c < s->n_candidates; c++) {
        const split alone = varies(s, c) ? try_keys(s, 1U << c) : (split){0};
        if (alone.n_series > 1 && 2 * alone.n_series <= s->table->n_rows) {
            keys |= 1U << c;
            sure = sure == 0 && splits_alone(s, c, alone) ? 1U << c : sure;
        }
    }
    keys = keys != 0 ? drop_idle_keys(s, keys) : 0;
    const bool adds = (keys | sure) != keys &&
                      (keys == 0 || try_keys(s, keys | sure).n_series > try_keys(s, keys).n_series);
    return adds ? keys | sure : keys;
}

static bool name_series(search *s, unsigned keys, const csv_sample *sample, feeder_span *label)
{
    csv_table *table = s->table;
    csv_reread(table, sample);
    for (size_t c = 0; c < s->n_candidates; c++) {
        const csv_column *column = &table->columns[s->columns[c]];
        const feeder_span cell = label_of(csv_cell(&table->row, s->columns[c]));
        if ((keys >> c & 1U) &&
            ((column->n_numbers > 0 && !csv_join(table, *label, column->name, label)) ||
             !csv_join(table, *label, cell, label))) {
            return false;
        }
    }
    return true;
}

/* Numbers the series in the order in which the file first has them. */
static bool assign_series(search *s, unsigned keys, layout_plan *plan)
{
    csv_table *table = s->table;
    try_keys(s, keys);
    for (size_t i = 0, group = 0; i < table->n_rows; i++) {
        group = s->entries[i].label == s->entries[group].label ? group : i;
        table->samples[s->entries[i].row].series = (uint32_t)group;
    }
    for (size_t i = 0; i < table->n_rows; i++) {
        s->entries[i].row = 0; /* from here on, a group's number plus 1 */
    }
    for (csv_sample *sample = table->samples; sample < table->samples + table->n_rows; sample++) {
        size_t *number = &s->entries[sample->series].row;
        if (*number == 0) {
            layout_series *series = layout_add_series(plan, table);
            if (series == NULL || !name_series(s, keys, sample, &series->label)) {
                return false;
            }
            *number = plan->n_series;
        }
        sample->series = (uint32_t)*number - 1;
    }
    for (size_t c = 0; c < s->n_candidates; c++) {
        csv_column *column = &table->columns[s->columns[c]];
        column->taken = keys >> c & 1U;
        if (keys >> c & 1U) {
            feeder_note(&table->report, "column %zu, '%.*s', says whose reading each row is",
                        s->columns[c] + 1, feeder_excerpt(column->name.length), column->name.start);
        }
    }
    for (size_t j = 0; j < table->width; j++) {
        table->columns[j].taken |= csv_names_label(table->columns[j].name) && is_whole(table, j);
    }
    layout_describe(table, "the rows of several sensors");
    return true;
}

bool layout_plan_sensors(csv_table *table, layout_plan *plan)
{
    search s = {.table = table};
    if (plan->n_series == 0 && csv_has_time(table)) {
        find_candidates(&s);
    }
    if (s.n_candidates == 0) {
        return true;
    }
    s.hashes = calloc(table->n_rows, s.n_candidates * sizeof *s.hashes);
    s.entries = calloc(table->n_rows, sizeof *s.entries);
    bool ok = (s.hashes != NULL && s.entries != NULL) || feeder_no_memory(&table->report);
    if (ok) {
        hash_cells(&s);
        const unsigned keys = choose_keys(&s);
        ok = keys == 0 || assign_series(&s, keys, plan);
    }
    free(s.hashes);
    free(s.entries);
    return ok;
}
