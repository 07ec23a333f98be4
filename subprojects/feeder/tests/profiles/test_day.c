#include <stdio.h>
#include <time.h>

#include "support.h"

static feeder_profile *profile;
static feeder_day *day;

static void tear_down(void)
{
    feeder_day_destroy(day);
    feeder_profile_destroy(profile);
    day = NULL;
    profile = NULL;
}

static bool open_day(const char *text, double period, const char *date, size_t column)
{
    tear_down();
    profile = parse_profile(text, (feeder_profile_options){.sample_period = period});
    ASSERT_DONE(profile != NULL);
    day = feeder_day_create(profile, date, column, &error);
    return day != NULL;
}

static const char DAYS[] = "2024-02-28 23:00,100\n"
                           "2024-02-29 01:00,2\n2024-02-29 23:00,4\n"
                           "2024-03-01 00:00,50\n2024-03-01 23:00,6\n"
                           "2024-03-05 12:00,7\n";

START_TEST(neighbours_shape_the_ends_but_not_the_peak)
{
    ASSERT_DONE(open_day(DAYS, 0, "2024-02-29", 0));
    ck_assert_double_eq(sample_at(day, 0), 51);
    ck_assert_double_eq(sample_at(day, 12 * 3600), 3);
    ck_assert_double_eq(sample_at(day, 23.5 * 3600), 27);
    ck_assert_double_eq(feeder_day_peak(day, 0), 4);
}
END_TEST

START_TEST(the_default_is_the_first_whole_day)
{
    ASSERT_DONE(open_day(DAYS, 0, NULL, 0));
    ck_assert_str_eq(feeder_day_date(day), "2024-03-01");
    ck_assert_double_eq(sample_at(day, 86399), 6);
}
END_TEST

START_TEST(an_absent_day_gets_the_range)
{
    const char *const cases[][2] = {
        {"2023-01-01", "p.csv: no data on 2023-01-01; the file runs from 2024-02-28 to 2024-03-05"},
        {"2024-03-03", "resumes on 2024-03-05"},
        {"2024-02-30", "YYYY-MM-DD"},
        {"01/03/2024", "YYYY-MM-DD"},
        {"", "YYYY-MM-DD"}};
    for (int k = 0; k < COUNT(cases); k++) {
        ck_assert(!open_day(DAYS, 0, cases[k][0], 0));
        ASSERT_CONTAINS(error.message, cases[k][1]);
    }
    ck_assert(!open_day(DAYS, 0, NULL, 1));
}
END_TEST

START_TEST(dates_agree_with_the_c_library)
{
    for (time_t second = 400000000; second < 2100000000; second += 86400 * 37 + 1234) {
        char text[64];
        char date[16];
        snprintf(text, sizeof text, "time,p\n%ld,1\n", (long)second);
        strftime(date, sizeof date, "%Y-%m-%d", gmtime(&second));
        ASSERT_DONE(open_day(text, 0, date, 0));
        ck_assert_str_eq(feeder_day_date(day), date);
    }
}
END_TEST

START_TEST(spreadsheet_days_are_rounded_to_the_second)
{
    ASSERT_DONE(open_day("date,p\n45322.5,1\n45322.50069,2\n45322.50139,4\n", 0, "2024-01-31", 0));
    ck_assert_double_eq(sample_at(day, 43200 + 90), 3);
}
END_TEST

START_TEST(a_change_of_resolution_is_no_gap)
{
    ASSERT_DONE(open_day("hour,p\n0,1\n6,1\n12,1\n18,1\n20,1\n22,5\n23,1\n23.5,1\n", 0, NULL, 0));
    ck_assert_double_eq(sample_at(day, 21 * 3600), 3);
    ck_assert_str_eq(feeder_day_notice(day), "");
}
END_TEST

START_TEST(gaps_and_repeats_are_mended_with_a_notice)
{
    ASSERT_DONE(open_day("hour,p\n0,NaN\n1,2\n1,4\n2,\n3,-9999\n4,6\n8,10\n9,0\n10,1\n11,n/a\n", 0,
                         NULL, 0));
    const double expected[] = {3, 3, 4, 5, 6, 7, 8, 9, 10, 0, 1, 1, 1};
    for (int hour = 0; hour < COUNT(expected); hour++) {
        ck_assert_double_eq_tol(sample_at(day, hour * 3600), expected[hour], 1e-14);
    }
    ASSERT_CONTAINS(feeder_day_notice(day), "averaged, as at a clock change: 1, from 01:00\n");
    ASSERT_CONTAINS(feeder_day_notice(day), "missing readings are interpolated: 4\n");
    ASSERT_CONTAINS(feeder_day_notice(day), "1, the longest 240 min from 04:00\n");
    ASSERT_CONTAINS(feeder_day_notice(day), "from 00:00 to 11:00");
}
END_TEST

START_TEST(nameless_meters_are_not_averaged)
{
    ck_assert(!open_day("time,p\n0:00,1\n0:00,5\n1:00,2\n1:00,6\n", 0, NULL, 0));
    ASSERT_CONTAINS(error.message, "its own column");
}
END_TEST

START_TEST(a_dead_column_keeps_its_place)
{
    const char text[] = "time,a,b\n0:00,,1\n1:00,,2\n";
    ck_assert(!open_day(text, 0, NULL, 0));
    ASSERT_CONTAINS(error.message, "'a' has no readings");
    ASSERT_DONE(open_day(text, 0, NULL, 1));
    ck_assert(feeder_day_columns(day) == 1 && feeder_day_peak(day, 0) == 2);
    ASSERT_DONE(open_day(text, 0, NULL, FEEDER_ALL_COLUMNS));
    ck_assert(sample_at(day, 0) == 0 && feeder_day_peak(day, 0) == 0 &&
              feeder_day_peak(day, 1) == 2);
    ASSERT_CONTAINS(feeder_day_notice(day), "taken as zero");
}
END_TEST

START_TEST(a_sample_period_places_rows_without_times)
{
    const char text[] = "1\n2\n3\n4\n";
    ASSERT_DONE(open_day(text, 3600, NULL, 0));
    ck_assert(sample_at(day, 10 * 3600) == 1 && sample_at(day, 12.5 * 3600) == 3.5);
    ASSERT_DONE(open_day(text, 43200, "2", 0));
    ck_assert(sample_at(day, 0) == 3 && sample_at(day, 43200) == 4);
    ck_assert(!open_day(text, 43200, "2024-01-31", 0));
    ASSERT_CONTAINS(error.message, "by its number, from 1 to 2");
    ck_assert_ptr_null(parse_profile(text, (feeder_profile_options){.sample_period = -1}));
}
END_TEST

static double synthetic_at(bool is_pv, uint64_t seed, double hour)
{
    tear_down();
    profile = is_pv ? feeder_profile_synthetic_pv(seed, &error)
                    : feeder_profile_synthetic_load(5, seed, &error);
    ASSERT_DONE(profile != NULL);
    ASSERT_CONTAINS(feeder_profile_column_name(profile, 0), "synthetic");
    day = feeder_day_create(profile, NULL, FEEDER_ALL_COLUMNS, &error);
    ASSERT_DONE(day != NULL);
    ck_assert_str_eq(feeder_day_notice(day), "");
    return sample_at(day, hour * 3600);
}

START_TEST(synthetic_days_follow_their_seed_and_the_sun)
{
    ck_assert(synthetic_at(false, 1, 19) == synthetic_at(false, 1, 19));
    ck_assert(synthetic_at(false, 1, 19) != synthetic_at(false, 2, 19));
    ck_assert(synthetic_at(false, 1, 19) > synthetic_at(false, 1, 3) && sample_at(day, 0) > 0);
    ck_assert(feeder_day_peak(day, 0) != feeder_day_peak(day, 4));
    ck_assert(synthetic_at(true, 1, 16) == synthetic_at(true, 1, 16));
    ck_assert(synthetic_at(true, 1, 16) != synthetic_at(true, 2, 16));
    ck_assert(synthetic_at(true, 1, 3) == 0 && synthetic_at(true, 1, 21) == 0);
    ck_assert(feeder_day_peak(day, 0) > 0.9 && feeder_day_peak(day, 0) <= 1);
    ck_assert_ptr_null(feeder_profile_synthetic_load(0, 1, &error));
}
END_TEST

bool add_tests(TCase *tests)
{
    tcase_add_checked_fixture(tests, NULL, tear_down);
    tcase_add_test(tests, neighbours_shape_the_ends_but_not_the_peak);
    tcase_add_test(tests, the_default_is_the_first_whole_day);
    tcase_add_test(tests, an_absent_day_gets_the_range);
    tcase_add_test(tests, dates_agree_with_the_c_library);
    tcase_add_test(tests, spreadsheet_days_are_rounded_to_the_second);
    tcase_add_test(tests, a_change_of_resolution_is_no_gap);
    tcase_add_test(tests, gaps_and_repeats_are_mended_with_a_notice);
    tcase_add_test(tests, nameless_meters_are_not_averaged);
    tcase_add_test(tests, a_dead_column_keeps_its_place);
    tcase_add_test(tests, a_sample_period_places_rows_without_times);
    tcase_add_test(tests, synthetic_days_follow_their_seed_and_the_sun);
    return true;
}
