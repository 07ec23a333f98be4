#include "support.h"

#include <stdlib.h>

enum { EXIT_SKIPPED = 77 };

feeder_error error;

feeder_case *parse_case(const char *text)
{
    return feeder_case_parse(text, strlen(text), "c.m", &error);
}

feeder_profile *parse_profile(const char *text, feeder_profile_options options)
{
    return feeder_profile_parse(text, strlen(text), "p.csv", &options, &error);
}

double sample_at(const feeder_day *day, double second)
{
    double values[64];
    ck_assert_uint_le(feeder_day_columns(day), COUNT(values));
    feeder_day_sample(day, second, values);
    return values[0];
}

size_t to_utf16(const char *text, bool big_endian, unsigned char *out)
{
    const unsigned char *in = (const unsigned char *)text;
    size_t size = 0;
    for (unsigned code = 0xFEFF; code != 0; size += 2) {
        out[size + big_endian] = (unsigned char)code;
        out[size + !big_endian] = (unsigned char)(code >> 8);
        const int more = *in >= 0xE0 ? 2 : *in >= 0xC0;
        code = *in++ & (more > 0 ? 0x3FU >> more : 0x7FU);
        for (int i = 0; i < more; i++) {
            code = code << 6 | (*in++ & 0x3FU);
        }
    }
    return size;
}

int main(void)
{
    Suite *suite = suite_create("feeder");
    TCase *tests = tcase_create("all");
    suite_add_tcase(suite, tests);
    SRunner *runner = srunner_create(suite);
    int status = EXIT_SKIPPED;
    if (add_tests(tests)) {
        /* A process for each of many small tests is slow under the sanitizers. */
        srunner_set_fork_status(runner, CK_NOFORK);
        srunner_run_all(runner, CK_ENV);
        status = srunner_ntests_failed(runner) == 0 ? EXIT_SUCCESS : EXIT_FAILURE;
    }
    srunner_free(runner);
    return status;
}
