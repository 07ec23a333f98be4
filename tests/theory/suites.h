#ifndef THEORY_SUITES_H
#define THEORY_SUITES_H

#include "support.h"

#define N_CASES(array) ((int)LENGTH(array))

#define ASSERT_DONE(call) ck_assert_int_eq(call, SOFO_OK)

/* `actual` is within the share `tolerance` of `expected`, however small that is. */
#define ASSERT_RELATIVE(actual, expected, tolerance)                                               \
    ck_assert_double_le(fabs((actual) - (expected)), fabs(expected) * (tolerance))

void add_formula_tests(Suite *suite);
void add_refusal_tests(Suite *suite);
void add_toy_tests(Suite *suite);
void add_bound_tests(Suite *suite);
void add_assumption_tests(Suite *suite);
void add_denoised_tests(Suite *suite);

#endif
