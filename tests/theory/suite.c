#include "suites.h"

Suite *make_suite(void)
{
    Suite *suite = suite_create("theory");
    add_formula_tests(suite);
    add_refusal_tests(suite);
    add_toy_tests(suite);
    add_bound_tests(suite);
    add_assumption_tests(suite);
    add_denoised_tests(suite);
    return suite;
}
