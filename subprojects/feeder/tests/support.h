/* Each test program defines add_tests; main is here. */
#ifndef FEEDER_TESTS_SUPPORT_H
#define FEEDER_TESTS_SUPPORT_H

#include <check.h>
#include <feeder/feeder.h>
#include <string.h>

#define COUNT(array) ((int)(sizeof(array) / sizeof((array)[0])))

#define ASSERT_CONTAINS(text, part)                                                                \
    ck_assert_msg(strstr(text, part) != NULL, "'%s' lacks '%s'", text, part)

/* Reports `error` if a call that fills it fails. */
#define ASSERT_DONE(call) ck_assert_msg(call, "%s", error.message)

extern feeder_error error;

/* False skips the program. */
bool add_tests(TCase *tests);

/* Named "c.m" and "p.csv". NULL on failure, with `error` filled. */
feeder_case *parse_case(const char *text);
feeder_profile *parse_profile(const char *text, feeder_profile_options options);

/* The first column's value. */
double sample_at(const feeder_day *day, double second);

/* UTF-8 of at most three bytes a character, to UTF-16 with a mark. Returns the size. */
size_t to_utf16(const char *text, bool big_endian, unsigned char *out);

#endif
