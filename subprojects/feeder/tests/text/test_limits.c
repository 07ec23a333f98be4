#include <stdio.h>

#include "support.h"

static char text[3 << 20];

static char *repeat(char *out, const char *part, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        for (const char *in = part; *in != '\0'; in++) {
            *out++ = *in;
        }
    }
    *out = '\0';
    return out;
}

/* An input that passes every limit fails only for being no case. */
static void assert_case_fails_with(const char *cause)
{
    ck_assert_ptr_null(parse_case(text));
    ASSERT_CONTAINS(error.message, cause);
}

START_TEST(files_are_refused_by_size_before_they_are_read)
{
    ck_assert_ptr_null(feeder_case_parse("", FEEDER_MAX_CASE_BYTES + 1, "c.m", &error));
    ASSERT_CONTAINS(error.message, "limit of 128 MiB");
    ck_assert_ptr_null(
        feeder_profile_parse("", FEEDER_MAX_PROFILE_BYTES + 1, "p.csv", NULL, &error));
    ASSERT_CONTAINS(error.message, "limit of 1024 MiB");
}
END_TEST

START_TEST(line_length)
{
    repeat(repeat(text, "\n", 1), "%", FEEDER_MAX_LINE_BYTES + (size_t)_i);
    assert_case_fails_with(_i ? "c.m:2: the line is longer than the limit" : "never set");
}
END_TEST

START_TEST(expression_depth)
{
    const size_t depth = FEEDER_MAX_EXPRESSION_DEPTH + (size_t)_i;
    repeat(repeat(repeat(repeat(text, "x = ", 1), "(", depth), "-", 100000), "1", 1);
    repeat(text + strlen(text), ")", depth);
    assert_case_fails_with(_i ? "c.m:1: the expression is nested deeper" : "never set");
}
END_TEST

START_TEST(variables)
{
    char *out = text;
    for (int k = 0; k < FEEDER_MAX_VARIABLES + _i; k++) {
        out += snprintf(out, 32, "v%d = 1;\n", k);
    }
    assert_case_fails_with(_i ? "more variables than the limit" : "never set");
}
END_TEST

START_TEST(a_small_file_cannot_compute_a_huge_matrix)
{
    repeat(repeat(text, "a = 1;\n", 1), "a = [a a; a a];\n", 40);
    assert_case_fails_with("than the limit");
    repeat(text, "a = 1:1e300;", 1);
    assert_case_fails_with("than the limit");
    repeat(text, "a = (1:1e5)' + (1:1e5);", 1);
    assert_case_fails_with("than the limit");
}
END_TEST

START_TEST(buses)
{
    char *out =
        text + snprintf(text, 64, "mpc.baseMVA = 1; mpc.bus = (0:%zu)';\n", FEEDER_MAX_BUSES);
    repeat(out, "% padding, to allow the range\n", 1000);
    assert_case_fails_with("c.m:1: 500001 buses are more than the limit of 500000");
}
END_TEST

START_TEST(columns)
{
    repeat(repeat(text, "1.5,", FEEDER_MAX_COLUMNS - 1 + (size_t)_i), "1.5\n", 1);
    feeder_profile *profile = parse_profile(text, (feeder_profile_options){0});
    if (_i) {
        ck_assert_ptr_null(profile);
        ASSERT_CONTAINS(error.message, "p.csv:1: more columns than the limit");
    } else {
        ASSERT_DONE(profile != NULL);
        ck_assert_uint_eq(feeder_profile_columns(profile), FEEDER_MAX_COLUMNS);
    }
    feeder_profile_destroy(profile);
}
END_TEST

bool add_tests(TCase *tests)
{
    tcase_add_test(tests, files_are_refused_by_size_before_they_are_read);
    /* Each at its limit, then one past it. */
    tcase_add_loop_test(tests, line_length, 0, 2);
    tcase_add_loop_test(tests, expression_depth, 0, 2);
    tcase_add_loop_test(tests, variables, 0, 2);
    tcase_add_loop_test(tests, columns, 0, 2);
    tcase_add_test(tests, a_small_file_cannot_compute_a_huge_matrix);
    tcase_add_test(tests, buses);
    return true;
}
