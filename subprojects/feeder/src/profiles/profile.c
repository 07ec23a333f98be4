#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "profiles/series.h"

feeder_profile *feeder_profile_allocate(size_t n_rows, size_t n_columns,
                                        const feeder_report *report)
{
    const char *name = report->name != NULL ? report->name : "profile";
    feeder_profile *profile = calloc(1, sizeof *profile);
    if (profile != NULL) {
        profile->n_rows = n_rows;
        profile->n_columns = n_columns;
        profile->name = malloc(strlen(name) + 1);
        profile->columns = calloc(n_columns, sizeof *profile->columns);
        profile->times = calloc(n_rows, sizeof(double));
        profile->values = calloc(n_rows, n_columns * sizeof(double));
    }
    if (profile == NULL || !profile->name || !profile->columns || !profile->times ||
        !profile->values) {
        feeder_profile_destroy(profile);
        feeder_no_memory(report);
        return NULL;
    }
    memcpy(profile->name, name, strlen(name) + 1);
    return profile;
}

bool feeder_profile_name_column(feeder_profile *profile, size_t column, feeder_span name,
                                const feeder_report *report)
{
    const size_t size = name.length > 0 ? name.length + 1 : 32;
    char *out = profile->columns[column].name = calloc(size, 1);
    if (out == NULL) {
        return feeder_no_memory(report);
    }
    if (name.length == 0) {
        snprintf(out, size, "column %zu", column + 1);
    }
    for (size_t i = 0; i < name.length; i++) {
        *out++ = (char)((unsigned char)name.start[i] < ' ' ? ' ' : name.start[i]);
        i += name.start[i] == '"' && i + 1 < name.length && name.start[i + 1] == '"';
    }
    return true;
}

void feeder_profile_destroy(feeder_profile *profile)
{
    if (profile == NULL) {
        return;
    }
    for (size_t j = 0; profile->columns != NULL && j < profile->n_columns; j++) {
        free(profile->columns[j].name);
    }
    free(profile->columns);
    free(profile->name);
    free(profile->times);
    free(profile->values);
    free(profile);
}

size_t feeder_profile_columns(const feeder_profile *profile)
{
    return profile->n_columns;
}

const char *feeder_profile_column_name(const feeder_profile *profile, size_t column)
{
    return profile->columns[column].name;
}

const char *feeder_profile_notice(const feeder_profile *profile)
{
    return profile->notice;
}

static bool same_exactly(const char *a, const char *b)
{
    return strcmp(a, b) == 0;
}

static const char *skip_punctuation(const char *at)
{
    return at + strspn(at, " _-./^()[]");
}

/* Apart from case, spaces and punctuation. */
static bool same_loosely(const char *a, const char *b)
{
    for (;; a++, b++) {
        a = skip_punctuation(a);
        b = skip_punctuation(b);
        if (*a == '\0' || feeder_lower(*a) != feeder_lower(*b)) {
            return *a == *b;
        }
    }
}

static size_t count_named(const feeder_profile *profile, const char *name,
                          bool (*same)(const char *, const char *), size_t *column)
{
    size_t count = 0;
    for (size_t j = 0; j < profile->n_columns; j++) {
        if (same(profile->columns[j].name, name) && count++ == 0) {
            *column = j;
        }
    }
    return count;
}

void feeder_list_columns(const feeder_profile *profile, char *list, size_t size)
{
    enum { LONGEST_ENTRY = 128 };
    size_t used = 0;
    size_t j = 0;
    for (; j < profile->n_columns && used + LONGEST_ENTRY < size; j++) {
        used += (size_t)snprintf(list + used, size - used, "%s%zu '%.60s'", j > 0 ? ", " : "",
                                 j + 1, profile->columns[j].name);
    }
    if (j < profile->n_columns) {
        snprintf(list + used, size - used, " and %zu more", profile->n_columns - j);
    }
}

bool feeder_profile_find_column(const feeder_profile *profile, const char *choice, size_t *column,
                                feeder_error *error)
{
    const feeder_report report = {.name = profile->name, .error = error};
    *column = 0;
    if (choice == NULL) {
        return true;
    }
    size_t count = count_named(profile, choice, same_exactly, column);
    const unsigned long number =
        choice[strspn(choice, "0123456789")] == '\0' ? strtoul(choice, NULL, 10) : 0;
    if (number >= 1 && number <= profile->n_columns) {
        if (count > 0 && *column != number - 1) {
            return FEEDER_FAIL(&report, 0,
                               "'%lu' is ambiguous: it is also the name of data column %zu; say "
                               "'column %lu' or 'column %zu'",
                               number, *column + 1, number, *column + 1);
        }
        *column = number - 1;
        return true;
    }
    count = count > 0 ? count : count_named(profile, choice, same_loosely, column);
    for (size_t j = 0; count == 0 && j < profile->n_columns; j++) {
        char by_number[32];
        snprintf(by_number, sizeof by_number, "column %zu", j + 1);
        count = same_loosely(by_number, choice);
        *column = count > 0 ? j : 0;
    }
    if (count == 1) {
        return true;
    }
    char list[640];
    feeder_list_columns(profile, list, sizeof list);
    return FEEDER_FAIL(&report, 0, "%s '%.60s'; the data columns are %s",
                       count == 0 ? "there is no column"
                                  : "choose by number: several columns are named",
                       choice, list);
}
