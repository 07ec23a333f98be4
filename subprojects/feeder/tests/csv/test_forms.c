#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "support.h"

static const feeder_profile_options DETECT = {0};

/* Every form below says: on 2024-01-31, -0.5 at 00:00, 1234.5 at 08:00 and 20 at 16:00. */
static void assert_is_the_day(feeder_profile *profile, const char *notice)
{
    ASSERT_DONE(profile != NULL);
    ck_assert_uint_eq(feeder_profile_columns(profile), 1);
    if (notice == NULL) {
        ck_assert_str_eq(feeder_profile_notice(profile), "");
    } else {
        ASSERT_CONTAINS(feeder_profile_notice(profile), notice);
    }
    feeder_day *day = feeder_day_create(profile, "2024-01-31", 0, &error);
    feeder_profile_destroy(profile);
    ASSERT_DONE(day != NULL);
    ck_assert_double_eq(sample_at(day, 0), -0.5);
    ck_assert_double_eq(sample_at(day, 8 * 3600), 1234.5);
    ck_assert_double_eq(sample_at(day, 12 * 3600), 627.25);
    ck_assert_double_eq(sample_at(day, 16 * 3600), 20);
    feeder_day_destroy(day);
}

/* The time's header, the three times, and a part of the notice. */
static const char *const TIMES[][5] = {
    {"time", "2024-01-31 00:00:00", "2024-01-31T08:00", "2024-01-31 16:00:00.000"},
    {"time", "2024/1/31", "2024/1/31 8:00", "2024/1/31 16:00"},
    {"time", "20240131T000000", "20240131T0800", "20240131 16:00"},
    {"time", "31.01.2024 00:00", "31.1.2024 08:00", "30.01.2024 24:00,\n31.01.2024 16:00"},
    {"time", "1/31/2024 12:00 AM", "1/31/2024 8:00:00 am", "1/31/2024 4:00PM"},
    {"time", "31/01/24 00:00", "31/01/24 08:00", "31/01/24 16:00", "two digits"},
    {"time", "31 Jan 2024 00:00", "31-JAN-2024 08:00 CET", "\"Wed, January 31, 2024, 16:00\""},
    {"time", "2024-01-31 00:00-07:00", "2024-01-31 08:00 -0700", "2024-01-31 16:00-07",
     "UTC-07:00"},
    {"time", "2024-01-31 00:00+01:00", "2024-01-31 08:00+02:00", "2024-01-31 16:00+02:00",
     "at first"},
    {"time", "2024-01-31T00:00Z", "2024-01-31T13:30+05:30", "2024-01-31 09:00-07:00",
     "first row's"},
    {"date,time", "2024-01-31,00:00", "2024-01-31,08:00", "2024-01-31,16:00"},
    {"date,hour", "2024-01-31,0", "2024-01-31,8", "2024-01-31,16"},
    {"date,time", "20240131,00:00", "20240131,08:00", "20240131,16:00", "YYYYMMDD"},
    {"Year,Month,Day,Hour,Minute", "2024,1,31,0,0", "2024,1,31,7,60", "2024,1,31,16,0"},
    {"start,end", "2024-01-31 00:00,08:00", "2024-01-31 08:00,16:00", "2024-01-31 16:00,24:00",
     "'end'"},
    {",time", "0,2024-01-31 00:00", "1,2024-01-31 08:00", "2,2024-01-31 16:00", "counts the rows"},
    {"when", "1706659200", "1706688000", "1706716800", "Unix time"},
    {"ts", "1706659200000", "1706688000000", "1706716800000", "milliseconds"},
    {"TIMESTAMP", "202401310000", "202401310800", "202401311600", "YYYYMMDDhhmm"},
    {"time", "00:00", "08:00", "16:00"},
    {"time [s]", "0", "28800", "57600"},
    {"time", "20240131:0000", "20240131:0800", "20240131 1600"},
    {"time", "31JAN2024", "31JAN2024:08:00:00", "31Jan2024 16:00"},
    {"time", "00:00-08:00", "08:00 - 16:00",
     "16:00\xE2\x80\x93"
     "24:00"},
    {"time", "2024-01-31 00:00-00:15", "2024-01-31 08:00-08:15", "2024-01-31 16:00-16:15"},
    {"time", "2024-01-31T00:00Z/2024-01-31T08:00Z", "2024-01-31T08:00Z/2024-01-31T16:00Z",
     "2024-01-31T16:00Z/2024-02-01T00:00Z", "UTC+00:00"},
    {"time", "31.01. 00:00", "31.01. 08:00", "31.01. 16:00"},
    {"time", "Jan 31 00:00", "31 Jan 08:00", "01/31 16:00"},
    {"Month,Day,Hour", "1,31,0", "1,31,8", "1,31,16"},
    {"Year,DOY,Hour", "2024,31,0", "2024,31,8", "2024,31,16"},
    {"time", "2024013100", "2024013108", "2024013116", "YYYYMMDDhh"},
    {"UTC,Local", "2024-01-30 23:00,2024-01-31 00:00", "2024-01-31 07:00,2024-01-31 08:00",
     "2024-01-31 15:00,2024-01-31 16:00", "'UTC'"},
    {"t_min", "0", "480", "960"},
};

START_TEST(times_in_any_form_give_the_same_day)
{
    const char *const *form = TIMES[_i];
    char text[512];
    snprintf(text, sizeof text, "%s,p\n%s,-0.5\n%s,1234.5\n%s,20\n", form[0], form[1], form[2],
             form[3]);
    assert_is_the_day(parse_profile(text, DETECT), form[4]);
}
END_TEST

#define T0 "2024-01-31 00:00"
#define T1 "2024-01-31 08:00"
#define T2 "2024-01-31 16:00"
#define ROWS T0 ",-0.5\n" T1 ",1234.5\n" T2 ",20\n"

static const char *const LAYOUTS[][2] = {
    {ROWS},
    {"\xEF\xBB\xBFtime,p\r\n" T0 ",-0.5\r\n" T1 ",1234.5\r" T2 ",20"},
    {"time;p\n" T0 ";-0,5\n" T1 ";1.234,5\n" T2 ";20\n"},
    {"time;p\n" T0 ";0,5-\n" T1 ";1\xC2\xA0"
     "234,5\n" T2 ";2,0E+01\n"},
    {"sep=|\ntime|p\n" T0 "|(0.5)\n" T1 "|1'234.5\n" T2 "|+20.\n"},
    {"time\tp\n" T0 "\t\xE2\x88\x92.5\n" T1 "\t1,234.5\n" T2 "\t20\t\n"},
    {"\"time\", \"p\"\n\"" T0 "\", \"-0,5\"\n\"" T1 "\" , \"1234,5\"\n" T2 ",20\n"},
    {"date  time   p\n " T0 "  -0.5\n " T1 "  1234.5 \n " T2 "  20\n"},
    {"p,time,\n20," T2 ",\n,,\n  \n1234.5," T1 ",\n-0.5," T0 ",\n,,\n"},
    {"Site report\nLatitude,39.7\nExported," T2 "\n\ntime,p\n-,kW\n" ROWS, "skipped: 4"},
    {"time,p\n" ROWS "Total,1254\n```\n", "from line 5"},
    {"time,p\n" T0 ",-0.5\n# a remark\ntime,p\n" T1 ",1234.5\n" T1 ",1234.5\n" T2 ",20\n"},
    {"time,flag,p\n" T0 ",ok,-0.5\n" T1 ",\"a,\nb\",1234.5\n" T2 ",,20\n", "'flag'"},
    {"time,W/m\xB2\n" ROWS, "Windows-1252"},
    {"time,1\n" ROWS},
    {"1706716800,20\n1706688000,1234.5\n1706659200,-0.5\n", "Unix time"},
    {"-0.5\n1234.5\n20\n", "28800 s apart; --sample-period"},
    {"p\n-0,5\n1234,5\n20\n", "one column"},
    {",0\n0,-0.5\n1,1234.5\n2,20\n", "counts the rows"},
};

START_TEST(layouts_and_numbers_in_any_form_give_the_same_day)
{
    assert_is_the_day(parse_profile(LAYOUTS[_i][0], DETECT), LAYOUTS[_i][1]);
}
END_TEST

START_TEST(names_are_utf8_whatever_the_encoding)
{
    unsigned char wide[256];
    const size_t size = to_utf16("time,\"\xE2\x82\xAC \"\"m\xC2\xB2\"\"\"\n" ROWS, _i == 1, wide);
    feeder_profile *profile = _i < 2 ? feeder_profile_parse(wide, size, "p.csv", NULL, &error)
                                     : parse_profile("time,\x80 \"m\xB2\"\n" ROWS, DETECT);
    ASSERT_DONE(profile != NULL);
    ck_assert_str_eq(feeder_profile_column_name(profile, 0), "\xE2\x82\xAC \"m\xC2\xB2\"");
    assert_is_the_day(profile, "");
}
END_TEST

static const char *const REFUSALS[][2] = {
    {"", "p.csv: the file is empty"},
    {"time,p\n", "no rows of numbers"},
    {"PK\x03\x04", "save it as CSV"},
    {"time\n" T0 "\n" T1 "\n", "no column of numbers"},
    {"1706659200,\n1706659260,\n", "no column of numbers"},
    {"time,p\n" T0 ",about 5\n" ROWS, "p.csv:2: 'about 5' in column 2 is not a number"},
    {"a,b\nabout 5,1\n2,3\n4,5\n", "p.csv:2: 'about 5'"},
    {ROWS T2 ",inf\n", "p.csv:4: 'inf'"},
    {ROWS T2 ",1e999\n", "too large"},
    {ROWS T2 ",\"1,23,4\"\n", "not a number"},
    {ROWS T2 ",\"1,5\"\n", "p.csv:4: '1,5' in column 2 has another decimal mark"},
    {ROWS T2 ",\"5\n", "p.csv:4: a quote is never closed"},
    {ROWS ROWS T2 ",1,5\n", "p.csv:7: the row has 3 cells"},
    {ROWS ROWS T2 "\n", "p.csv:7: the row has 1 cells"},
    {"time,p\n2023-02-29 00:00,1\n" ROWS, "p.csv:2: '2023-02-29 00:00' in column 1 is not a valid"},
    {ROWS "2024-01-31 25:00,1\n", "p.csv:4:"},
    {ROWS "Subtotal,1\n" ROWS, "p.csv:4: 'Subtotal'"},
    {"time,p\n" T0 ",1,5\n" T1 ",2,5\n", "p.csv:1: the header has 2 cells"},
    {T0 ",1,5\n" T1 ",2,05\n", "p.csv:2: commas seem to mark both"},
    {"13/01/2024 00:00,1\n01/13/2024 01:00,2\n", "p.csv:2: this date has the month first"},
    {"when,p\n31 janv. 2024,1\n31 janv. 2024,2\n",
     "p.csv:2: '31 janv. 2024' in column 1 is neither"},
    {"time,p\n1706659200,1\n0,2\n1706659320,2\n1706659380,2\n", "p.csv:3: column 1"},
    {"0:00Z,1\n1:00+01,1\n2:00+02,1\n3:00+03,1\n4:00+04,1\n", "offset keeps changing"},
};

START_TEST(bad_files_are_refused_with_the_cause)
{
    ck_assert_ptr_null(parse_profile(REFUSALS[_i][0], DETECT));
    ASSERT_CONTAINS(error.message, REFUSALS[_i][1]);
}
END_TEST

static const struct {
    const char *text, *flag;
    feeder_profile_options options;
    const char *date;
    double at_noon;
} QUESTIONS[] = {
    {"01/02/2024 12:00,5\n", "--date-order dmy", {.date_order = FEEDER_DATE_DMY}, "2024-02-01", 5},
    {"01/02/2024 12:00,5\n", "--date-order mdy", {.date_order = FEEDER_DATE_MDY}, "2024-01-02", 5},
    {"12:00;1.234\n", "--decimal point", {.decimal = FEEDER_DECIMAL_POINT}, "day 1", 1.234},
    {"12:00;1.234\n", "--decimal comma", {.decimal = FEEDER_DECIMAL_COMMA}, "day 1", 1234},
    {"12:00,\"1,234\"\n", "--decimal point", {.decimal = FEEDER_DECIMAL_POINT}, "day 1", 1234},
    {"1,5\n2,5\n", "--decimal comma", {.decimal = FEEDER_DECIMAL_COMMA}, "day 1", 2.5},
    {"1,5\n2,5\n", "--decimal point", {.decimal = FEEDER_DECIMAL_POINT}, "day 1", 2},
    {"time,p\n0,1\n1,7\n", "--sample-period", {.sample_period = 60}, "day 1", 7},
};

START_TEST(an_ambiguity_names_the_flag_that_settles_it)
{
    ck_assert_ptr_null(parse_profile(QUESTIONS[_i].text, DETECT));
    ASSERT_CONTAINS(error.message, QUESTIONS[_i].flag);
    feeder_profile *profile = parse_profile(QUESTIONS[_i].text, QUESTIONS[_i].options);
    ASSERT_DONE(profile != NULL);
    feeder_day *day = feeder_day_create(profile, NULL, 0, &error);
    ASSERT_DONE(day != NULL);
    ck_assert_str_eq(feeder_day_date(day), QUESTIONS[_i].date);
    ck_assert_double_eq(sample_at(day, 43200), QUESTIONS[_i].at_noon);
    feeder_day_destroy(day);
    feeder_profile_destroy(profile);
}
END_TEST

START_TEST(options_leave_a_clear_file_alone)
{
    const feeder_profile_options others = {FEEDER_DATE_MDY, FEEDER_DECIMAL_COMMA, 1,
                                           FEEDER_READINGS_DETECT};
    assert_is_the_day(parse_profile(ROWS, others), NULL);
    assert_is_the_day(
        parse_profile("31/01/2024,-0.5\n31/01/2024 8:00,1234.5\n31/01/2024 16:00,20", others),
        "--date-order does not apply");
}
END_TEST

START_TEST(columns_are_chosen_by_name_or_number)
{
    feeder_profile *profile =
        parse_profile("time,Solar [kW],a,a,1,,z\n" T0 ",1,2,3,4,5,6\n", DETECT);
    ASSERT_DONE(profile != NULL);
    const char *const choices[] = {NULL, "2", "column 3", "4", "column 5", "z", "solar_kw"};
    size_t column = 9;
    for (int k = 0; k < COUNT(choices); k++) {
        ASSERT_DONE(feeder_profile_find_column(profile, choices[k], &column, &error));
        ck_assert_uint_eq(column, k % 6);
    }
    const char *const refused[][2] = {
        {"a", "several"}, {"1", "ambiguous"}, {"7", "6 'z'"}, {"0", "no column"}};
    for (int k = 0; k < COUNT(refused); k++) {
        ck_assert(!feeder_profile_find_column(profile, refused[k][0], &column, &error));
        ASSERT_CONTAINS(error.message, refused[k][1]);
    }
    feeder_profile_destroy(profile);
}
END_TEST

START_TEST(numbers_round_as_strtod_does)
{
    enum { ROWS_A_DAY = 1440 };
    static char text[ROWS_A_DAY * 32];
    static double expected[ROWS_A_DAY];
    char *out = text;
    for (int i = 0; i < ROWS_A_DAY; i++) {
        const char *start = out;
        out += snprintf(out, 32, "%.*g\n", 1 + i % 19, sin(i) * pow(10, i % 61 - 30));
        expected[i] = strtod(start, NULL);
    }
    feeder_profile *profile = parse_profile(text, DETECT);
    ASSERT_DONE(profile != NULL);
    feeder_day *day = feeder_day_create(profile, NULL, 0, &error);
    for (int i = 0; i < ROWS_A_DAY; i++) {
        ck_assert_double_eq(sample_at(day, 60 * i), expected[i]);
    }
    feeder_day_destroy(day);
    feeder_profile_destroy(profile);
}
END_TEST

bool add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, times_in_any_form_give_the_same_day, 0, COUNT(TIMES));
    tcase_add_loop_test(tests, layouts_and_numbers_in_any_form_give_the_same_day, 0,
                        COUNT(LAYOUTS));
    tcase_add_loop_test(tests, names_are_utf8_whatever_the_encoding, 0, 3);
    tcase_add_loop_test(tests, bad_files_are_refused_with_the_cause, 0, COUNT(REFUSALS));
    tcase_add_loop_test(tests, an_ambiguity_names_the_flag_that_settles_it, 0, COUNT(QUESTIONS));
    tcase_add_test(tests, options_leave_a_clear_file_alone);
    tcase_add_test(tests, columns_are_chosen_by_name_or_number);
    tcase_add_test(tests, numbers_round_as_strtod_does);
    return true;
}
