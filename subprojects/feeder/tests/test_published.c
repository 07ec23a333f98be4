/* Real cases and measurements, from the folder that SOFO_DATA_DIR names. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "support.h"

static const char *path_of(const char *folder, const char *name, const char *extension)
{
    static char path[4096];
    snprintf(path, sizeof path, "%s/%s/%s%s", getenv("SOFO_DATA_DIR"), folder, name, extension);
    return path;
}

static const char *const CASES[][2] = {
    {"case33bw", "case33bw"}, {"case33bw", "case33bw-ties-closed"},
    {"case69", "case69"},     {"case141", "case141"},
    {"case18", "case18"},     {"case16ci", "case16ci"},
    {"case1197", "case1197"}, {"case533mt_hi", "case533mt_hi"},
};

START_TEST(voltages_match_matpower)
{
    static double p[2000], q[2000], vm[2000], va[2000];
    feeder_case *grid = feeder_case_read(path_of("matpower", CASES[_i][0], ".m"), &error);
    ASSERT_DONE(grid != NULL);
    feeder_flow *flow = feeder_flow_create(grid, &error);
    ASSERT_DONE(flow != NULL);
    for (size_t k = 0; strstr(CASES[_i][1], "ties-closed") != NULL && k < grid->n_branches; k++) {
        ASSERT_DONE(feeder_flow_set_branch(flow, k, true, &error));
    }
    feeder_case_injections(grid, p, q);
    ASSERT_DONE(feeder_flow_solve(flow, p, q, &error));
    feeder_flow_magnitudes(flow, vm);
    feeder_flow_angles(flow, va);

    FILE *expected = fopen(path_of("matpower/expected", CASES[_i][1], ".csv"), "r");
    char line[128];
    ck_assert(expected != NULL && fgets(line, sizeof line, expected) != NULL);
    size_t i = 0;
    for (char *at = line; fgets(line, sizeof line, expected) != NULL; i++) {
        ck_assert(i < grid->n_buses && grid->buses[i].number == strtol(line, &at, 10));
        ck_assert_double_eq_tol(vm[i], strtod(at + 1, &at), 1e-8);
        ck_assert_double_eq_tol(va[i], strtod(at + 1, &at), 1e-6);
    }
    ck_assert_uint_eq(i, grid->n_buses);
    fclose(expected);
    feeder_flow_destroy(flow);
    feeder_case_destroy(grid);
}
END_TEST

START_TEST(a_transmission_grid_is_refused_by_name)
{
    ck_assert_ptr_null(feeder_case_read(path_of("matpower", "case14", ".m"), &error));
    ASSERT_CONTAINS(error.message, "bus 2 has a voltage-controlled generator");
}
END_TEST

START_TEST(the_embedded_feeder_equals_the_published_case)
{
    feeder_case *file = feeder_case_read(path_of("matpower", "case33bw", ".m"), &error);
    feeder_case *own = feeder_case_baran_wu(&error);
    ASSERT_DONE(file != NULL && own != NULL);
    ck_assert(file->base_mva == own->base_mva && file->n_buses == own->n_buses &&
              file->n_branches == own->n_branches);
    for (size_t i = 0; i < own->n_buses; i++) {
        const feeder_bus a = file->buses[i];
        const feeder_bus b = own->buses[i];
        ck_assert(a.number == b.number && a.is_slack == b.is_slack && a.slack_vm == b.slack_vm);
        ck_assert(fabs(a.load_p - b.load_p) + fabs(a.load_q - b.load_q) < 1e-15);
    }
    for (size_t k = 0; k < own->n_branches; k++) {
        const feeder_branch a = file->branches[k];
        const feeder_branch b = own->branches[k];
        ck_assert(a.from == b.from && a.to == b.to && a.in_service == b.in_service &&
                  a.tap == b.tap);
        ck_assert(fabs(a.r - b.r) + fabs(a.x - b.x) < 1e-15);
    }
    feeder_case_destroy(file);
    feeder_case_destroy(own);
}
END_TEST

static const struct {
    const char *folder, *name;
    size_t n_columns;
    const char *column, *date;
    const char *row; /* how the line that holds the value at `second` starts */
    double second;
    const char *notice;
} PROFILES[] = {
    {"loads", "smartstar-apartments", 47, "apt49", "2015-12-16", "2015-12-16 18:07:00", 65220, ""},
    {"loads", "smartstar-Apt1_2015", 1, "1", "2015-03-08", "2015-03-08 03:00:00", 10800,
     "75 min from 01:45"},
    {"loads", "smartstar-Apt1_2015", 1, "1", "2015-11-01", "2015-11-01 02:00:00", 7200,
     "4, from 01:00"},
    {"loads", "smartstar-microgrid-b1005", 1, NULL, "2011-04-02", "1301706000", 3600, ""},
    {"pv", "smartstar-HomeC", 8, "Solar [kW]", "2015-12-19", "2015-12-19 12:01:00", 43260, ""},
    {"pv", "nrel-irradiance", 4, "4", "2019-03-15", "2019-03-15 12:00:00", 43200, ""},
    {"pv", "nrel-serf-east", 1, NULL, "2022-03-18", "2022-03-18 12:00:00", 43200, "from 04:33"},
    {"pv", "epri-1s", 1, NULL, NULL, "", 0, ""},
};

static double last_cell_of_line(const char *path, const char *start)
{
    FILE *file = fopen(path, "r");
    ck_assert_ptr_nonnull(file);
    char line[1024] = "";
    while (fgets(line, sizeof line, file) != NULL && strncmp(line, start, strlen(start)) != 0) {
    }
    fclose(file);
    const char *comma = strrchr(line, ',');
    return strtod(comma != NULL ? comma + 1 : line, NULL);
}

START_TEST(measured_profiles_work_as_they_are)
{
    const char *path = path_of(PROFILES[_i].folder, PROFILES[_i].name, ".csv");
    feeder_profile *profile = feeder_profile_read(path, NULL, &error);
    ASSERT_DONE(profile != NULL);
    ck_assert_uint_eq(feeder_profile_columns(profile), PROFILES[_i].n_columns);
    size_t column = 0;
    ASSERT_DONE(feeder_profile_find_column(profile, PROFILES[_i].column, &column, &error));
    feeder_day *day = feeder_day_create(profile, PROFILES[_i].date, column, &error);
    ASSERT_DONE(day != NULL);
    ck_assert_double_eq(sample_at(day, PROFILES[_i].second),
                        last_cell_of_line(path, PROFILES[_i].row));
    ck_assert(feeder_day_peak(day, 0) > 0);
    ASSERT_CONTAINS(feeder_day_notice(day), PROFILES[_i].notice);
    ck_assert((*feeder_day_notice(day) == '\0') == (*PROFILES[_i].notice == '\0'));
    feeder_day_destroy(day);
    feeder_profile_destroy(profile);
}
END_TEST

bool add_tests(TCase *tests)
{
    const char *folder = getenv("SOFO_DATA_DIR");
    if (folder == NULL || *folder == '\0') {
        puts("Skipped: SOFO_DATA_DIR does not name the folder of published data.");
        return false;
    }
    tcase_add_loop_test(tests, voltages_match_matpower, 0, COUNT(CASES));
    tcase_add_test(tests, a_transmission_grid_is_refused_by_name);
    tcase_add_test(tests, the_embedded_feeder_equals_the_published_case);
    tcase_add_loop_test(tests, measured_profiles_work_as_they_are, 0, COUNT(PROFILES));
    return true;
}
