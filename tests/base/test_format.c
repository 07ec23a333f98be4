/* The library's formatter against the C library's. */
#include "base/format.h"
#include "support.h"

#include <float.h>
#include <limits.h>
#include <stdio.h>

#define ASSERT_AS_PRINTF(...)                                                                      \
    do {                                                                                           \
        char actual[200];                                                                          \
        char expected[200];                                                                        \
        sofo_format(actual, sizeof actual, __VA_ARGS__);                                           \
        (void)snprintf(expected, sizeof expected, __VA_ARGS__);                                    \
        ASSERT(strcmp(actual, expected) == 0, "\"%s\" should be \"%s\"", actual, expected);        \
    } while (0)

static void check_with_neighbours(double value)
{
    ASSERT_AS_PRINTF("%g %g %g %g", nextafter(value, 0.0), value, nextafter(value, INFINITY),
                     -value);
}

START_TEST(special_values_are_as_printf_writes_them)
{
    const double values[] = {0.0, DBL_TRUE_MIN, DBL_MIN, DBL_MAX, INFINITY, NAN};
    for (size_t k = 0; k < LENGTH(values); ++k) {
        check_with_neighbours(values[k]);
    }
}
END_TEST

START_TEST(any_bits_are_as_printf_writes_them)
{
    rng random = {1};
    for (int k = 0; k < 5000; ++k) {
        const uint64_t bits[] = {random_bits(&random), random_bits(&random) >> (12 + k % 52)};
        double values[2]; /* The second is denormal. */
        memcpy(values, bits, sizeof values);
        const double everyday = random_uniform(&random, -10, 10);
        ASSERT_AS_PRINTF("%g %g %g", values[0], values[1], everyday);
    }
}
END_TEST

START_TEST(every_decade_begins_where_it_does_for_printf)
{
    for (int power = -323; power <= 308; ++power) {
        check_with_neighbours(pow(10.0, power));
        check_with_neighbours(0.9999994 * pow(10.0, power));
        check_with_neighbours(0.9999996 * pow(10.0, power));
    }
}
END_TEST

START_TEST(ties_go_to_the_even_digit)
{
    rng random = {2};
    for (int k = 0; k < 10000; ++k) {
        const double digits = floor(random_uniform(&random, 1e5, 999999));
        check_with_neighbours((digits + 0.5) * pow(10.0, k % 24 - 12));
        check_with_neighbours(ldexp(floor(digits / 100), -(k % 12)));
    }
    check_with_neighbours(999999.5);
}
END_TEST

START_TEST(integers_and_strings_are_as_printf_writes_them)
{
    ASSERT_AS_PRINTF("%d %ld %lld %d", INT_MIN, LONG_MIN, LLONG_MIN, 0);
    ASSERT_AS_PRINTF("%u %lu %llu %zu", UINT_MAX, ULONG_MAX, ULLONG_MAX, SIZE_MAX);
    ASSERT_AS_PRINTF("%s[%zu]%s is 5%%d", "%g", (size_t)0, "");
    rng random = {3};
    for (int k = 0; k < 10000; ++k) {
        const uint64_t word = random_bits(&random) >> k % 64;
        ASSERT_AS_PRINTF("%d %llu %ld %u %lld %lu %zu", (int)word, (unsigned long long)word,
                         (long)word, (unsigned)word, (long long)word, (unsigned long)word,
                         (size_t)word);
    }
}
END_TEST

START_TEST(a_short_buffer_gets_the_start_and_nothing_beyond)
{
    const char whole[] = "upper[12] is -1.5e-07.";
    for (size_t size = 0; size <= sizeof whole; ++size) {
        char actual[32];
        char expected[32];
        memset(actual, '#', sizeof actual);
        memset(expected, '#', sizeof expected);
        sofo_format(actual, size, "%s[%zu] is %g.", "upper", (size_t)12, -1.5e-7);
        if (size > 0) {
            memcpy(expected, whole, size - 1);
            expected[size - 1] = '\0';
        }
        ck_assert_mem_eq(actual, expected, sizeof actual);
    }
}
END_TEST

START_TEST(an_unknown_conversion_reads_no_more_arguments)
{
    char text[32];
    sofo_format(text, sizeof text, "%d, %.2f and %s", 1, 2.0, "three");
    ck_assert_str_eq(text, "1, %.2f and %s");
}
END_TEST

Suite *make_suite(void)
{
    Suite *const suite = suite_create("format");
    TCase *const tests = add_case(suite, "format");
    tcase_add_test(tests, special_values_are_as_printf_writes_them);
    tcase_add_test(tests, any_bits_are_as_printf_writes_them);
    tcase_add_test(tests, every_decade_begins_where_it_does_for_printf);
    tcase_add_test(tests, ties_go_to_the_even_digit);
    tcase_add_test(tests, integers_and_strings_are_as_printf_writes_them);
    tcase_add_test(tests, a_short_buffer_gets_the_start_and_nothing_beyond);
    tcase_add_test(tests, an_unknown_conversion_reads_no_more_arguments);
    return suite;
}
