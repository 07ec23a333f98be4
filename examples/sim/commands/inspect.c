/* What the readers make of a file, without a run. */
#include <math.h>
#include <string.h>

#include "base/json.h"
#include "base/text.h"
#include "commands/commands.h"
#include "plant/scenario.h"

static const char *const READINGS[] = {[FEEDER_READINGS_DETECT] = "as written",
                                       [FEEDER_READINGS_POWER] = "as written",
                                       [FEEDER_READINGS_ENERGY] = "from energy",
                                       [FEEDER_READINGS_COUNTER] = "from counter"};

static const char *unit_of(const feeder_column_summary *column)
{
    return column->in_kw == 0 ? NULL : column->in_kw < 1 ? "W" : column->in_kw > 1 ? "MW" : "kW";
}

static void print_line(const char *label, const char *text)
{
    printf("%-12s", label);
    text_print(stdout, text);
    putchar('\n');
}

static void print_column(const feeder_profile *profile, size_t j)
{
    const feeder_column_summary column = feeder_profile_column_summary(profile, j);
    const char *use = column.is_load && column.is_sun ? "load, sun"
                      : column.is_load                ? "load"
                      : column.is_sun                 ? "sun"
                                                      : "-";
    printf("%5zu  %-9s  %-16s  %-12s  %8zu  %10.6g  %10.6g  %-4s  ", j + 1, use, column.meaning,
           READINGS[column.readings], column.n_readings, column.least, column.most,
           unit_of(&column) ? unit_of(&column) : "-");
    text_print(stdout, feeder_profile_column_name(profile, j));
    putchar('\n');
}

static void print_profile(const char *path, const feeder_profile *profile)
{
    const feeder_summary summary = feeder_profile_summary(profile);
    print_line("File", path);
    print_line("Layout", summary.layout);
    print_line("Clock", summary.clock);
    printf("%-12s%zu, ", "Rows", summary.n_rows);
    if (summary.step > 0) {
        printf("most %g s apart\n", summary.step);
    } else {
        puts("with no common step");
    }
    printf("%-12s%zu, from %s to %s; by default %s\n", "Days", summary.n_days, summary.first_day,
           summary.last_day, summary.default_day);
    printf("%-12s%zu\n\n", "Columns", feeder_profile_columns(profile));
    printf("%5s  %-9s  %-16s  %-12s  %8s  %10s  %10s  %-4s  %s\n", "N", "Default", "Taken for",
           "Values", "Readings", "Least", "Most", "Unit", "Name");
    for (size_t j = 0; j < feeder_profile_columns(profile); j++) {
        print_column(profile, j);
    }
}

static void write_defaults(json_writer *json, const feeder_profile *profile)
{
    const char *sun = NULL;
    json_open(json, "load_columns", '[');
    for (size_t j = 0; j < feeder_profile_columns(profile); j++) {
        const feeder_column_summary column = feeder_profile_column_summary(profile, j);
        sun = column.is_sun ? feeder_profile_column_name(profile, j) : sun;
        if (column.is_load) {
            json_text(json, NULL, feeder_profile_column_name(profile, j));
        }
    }
    json_close(json, ']');
    json_text(json, "pv_column", sun);
}

static void write_profile(const char *path, const feeder_profile *profile)
{
    const feeder_summary summary = feeder_profile_summary(profile);
    json_writer json = {0};
    json_open(&json, NULL, '{');
    json_text(&json, "file", path);
    json_text(&json, "layout", summary.layout);
    json_text(&json, "clock", summary.clock);
    json_whole(&json, "rows", summary.n_rows);
    json_number(&json, "step", summary.step > 0 ? summary.step : NAN);
    json_whole(&json, "days", summary.n_days);
    json_text(&json, "first_day", summary.first_day);
    json_text(&json, "last_day", summary.last_day);
    json_text(&json, "default_day", summary.default_day);
    write_defaults(&json, profile);
    json_open(&json, "columns", '[');
    for (size_t j = 0; j < feeder_profile_columns(profile); j++) {
        const feeder_column_summary column = feeder_profile_column_summary(profile, j);
        json_open(&json, NULL, '{');
        json_text(&json, "name", feeder_profile_column_name(profile, j));
        json_text(&json, "taken_for", column.meaning);
        json_text(&json, "values", READINGS[column.readings]);
        json_whole(&json, "readings", column.n_readings);
        json_number(&json, "least", column.least);
        json_number(&json, "most", column.most);
        json_text(&json, "unit", unit_of(&column));
        json_close(&json, '}');
    }
    json_close(&json, ']');
    json_close(&json, '}');
}

static bool inspect_profile(const sim_options *options, feeder_error *error)
{
    feeder_profile *profile = scenario_read_profile(options->file_path, options, error);
    if (!profile) {
        return false;
    }
    notify("%s", feeder_profile_notice(profile));
    feeder_error cause;
    feeder_day *day = feeder_day_create(profile, NULL, FEEDER_ALL_COLUMNS, &cause);
    notify("%s", day ? feeder_day_notice(day) : cause.message);
    feeder_day_destroy(day);
    (options->json ? write_profile : print_profile)(options->file_path, profile);
    feeder_profile_destroy(profile);
    return true;
}

static bool inspect_case(const sim_options *options, feeder_error *error)
{
    feeder_case *grid = feeder_case_read(options->file_path, error);
    if (!grid) {
        return false;
    }
    notify("%s", grid->notice);
    size_t n_slacks = 0;
    size_t n_open = 0;
    double load_kw = 0;
    for (size_t i = 0; i < grid->n_buses; i++) {
        n_slacks += grid->buses[i].is_slack;
        load_kw += grid->buses[i].load_p * grid->base_mva * 1000;
    }
    for (size_t i = 0; i < grid->n_branches; i++) {
        n_open += !grid->branches[i].in_service;
    }
    if (options->json) {
        json_writer json = {0};
        json_open(&json, NULL, '{');
        json_text(&json, "file", options->file_path);
        json_text(&json, "layout", "a MATPOWER case");
        json_whole(&json, "buses", grid->n_buses);
        json_whole(&json, "slacks", n_slacks);
        json_whole(&json, "branches", grid->n_branches);
        json_whole(&json, "open_branches", n_open);
        json_number(&json, "load_kw", load_kw);
        json_close(&json, '}');
    } else {
        print_line("File", options->file_path);
        print_line("Layout", "a MATPOWER case");
        printf("%-12s%zu, %zu of them slack\n", "Buses", grid->n_buses, n_slacks);
        printf("%-12s%zu, %zu of them open\n", "Branches", grid->n_branches, n_open);
        printf("%-12s%g kW\n", "Load", load_kw);
    }
    feeder_case_destroy(grid);
    return true;
}

bool command_inspect(const sim_options *options, feeder_error *error)
{
    const char *extension = strrchr(options->file_path, '.');
    return extension && strcmp(extension, ".m") == 0 ? inspect_case(options, error)
                                                     : inspect_profile(options, error);
}
