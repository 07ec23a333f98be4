/* What the theory's functions refuse, and how they say so. */
#include "suites.h"

enum { MU, LIPSCHITZ, ETA, SIGMA, ERROR, RADIUS, DRIFT, ALPHA, DISTANCE, ARGUMENTS };
enum { CONTRACTION, SAFE_STEP, MSE_AFTER, MSE_LIMIT, BEST_STEP, FUNCTIONS };

typedef struct {
    double of[ARGUMENTS];
} arguments;

static const arguments good = {{1.0, 2.0, 0.0, 1.0, 0.1, 3.0, 0.01, 0.1, 1.0}};

static sofo_status call(int function, arguments given, double *result, const char **why)
{
    const double *a = given.of;
    switch (function) {
    case CONTRACTION:
        return sofo_theory_contraction(a[MU], a[LIPSCHITZ], a[ETA], a[ALPHA], result, why);
    case SAFE_STEP:
        return sofo_theory_safe_step(a[MU], a[LIPSCHITZ], a[ETA], result, why);
    case MSE_AFTER:
        return sofo_theory_mse_after(a[MU], a[LIPSCHITZ], a[ETA], a[SIGMA], a[ERROR], a[RADIUS],
                                     a[DRIFT], a[ALPHA], a[DISTANCE], 100000, result, why);
    case MSE_LIMIT:
        return sofo_theory_mse_limit(a[MU], a[LIPSCHITZ], a[ETA], a[SIGMA], a[ERROR], a[RADIUS],
                                     a[DRIFT], a[ALPHA], result, why);
    default:
        return sofo_theory_best_step(a[MU], a[LIPSCHITZ], a[ETA], a[SIGMA], a[ERROR], a[RADIUS],
                                     a[DRIFT], result, why);
    }
}

static bool takes(int function, int argument)
{
    if (argument == ALPHA) {
        return function != SAFE_STEP && function != BEST_STEP;
    }
    if (argument == DISTANCE) {
        return function == MSE_AFTER;
    }
    return argument <= ETA || function >= MSE_AFTER;
}

static arguments with(int argument, double value)
{
    arguments changed = good;
    changed.of[argument] = value;
    return changed;
}

static void assert_refused(int function, arguments given, sofo_status status, const char *opening)
{
    double result = 42.0;
    const char *why = "";
    ck_assert_int_eq(call(function, given, &result, NULL), status);
    ck_assert_int_eq(call(function, given, &result, &why), status);
    ck_assert_msg(strncmp(why, opening, strlen(opening)) == 0, "expected '%s' in '%s'", opening,
                  why);
    ck_assert(result == 42.0);
}

START_TEST(each_bad_number_is_named)
{
    const char *openings[] = {"mu must",    "lipschitz must", "eta must",
                              "sigma must", "error must",     "radius must",
                              "drift must", "alpha must",     "distance must"};
    const double bad[] = {NAN, INFINITY, -INFINITY, -1e-300};
    for (int argument = 0; argument < ARGUMENTS; argument++) {
        for (int i = 0; takes(_i, argument) && i < N_CASES(bad); i++) {
            assert_refused(_i, with(argument, bad[i]), SOFO_ERROR_ARGUMENT, openings[argument]);
        }
    }
}
END_TEST

START_TEST(impossible_curvatures_are_refused)
{
    assert_refused(_i, with(MU, 2.5), SOFO_ERROR_ARGUMENT, "mu exceeds lipschitz");
    assert_refused(_i, with(MU, 0.0), SOFO_ERROR_ARGUMENT, "mu and eta are both 0");
}
END_TEST

START_TEST(the_result_needs_a_place)
{
    double result = NAN;
    const char *why = NULL;
    ASSERT_DONE(call(_i, good, &result, &why));
    ck_assert(result > 0.0 && why == NULL);
    ck_assert_int_eq(call(_i, good, NULL, &why), SOFO_ERROR_ARGUMENT);
    ck_assert_str_eq(why, "the pointer for the result is NULL");
}
END_TEST

START_TEST(questions_that_the_theory_cannot_answer_are_refused)
{
    assert_refused(CONTRACTION, with(ALPHA, 0.0), SOFO_ERROR_ARGUMENT, "alpha must be finite");
    assert_refused(MSE_LIMIT, with(ALPHA, 0.25), SOFO_ERROR_ARGUMENT, "alpha must be below");
    assert_refused(MSE_AFTER, with(DISTANCE, 6.1), SOFO_ERROR_ARGUMENT, "distance exceeds");
    assert_refused(BEST_STEP, with(DRIFT, 0.0), SOFO_ERROR_ARGUMENT, "drift is 0");
}
END_TEST

START_TEST(results_beyond_a_double_are_refused)
{
    assert_refused(CONTRACTION, with(ALPHA, 1e200), SOFO_ERROR_OVERFLOW, "the result is too large");
    assert_refused(MSE_AFTER, with(ALPHA, 1.0), SOFO_ERROR_OVERFLOW, "the result is too large");
    assert_refused(MSE_LIMIT, with(ALPHA, 1e-300), SOFO_ERROR_OVERFLOW, "the result is too large");
    assert_refused(SAFE_STEP, with(LIPSCHITZ, 1e200), SOFO_ERROR_OVERFLOW, "the step size is too");
    assert_refused(BEST_STEP, with(LIPSCHITZ, 1e200), SOFO_ERROR_OVERFLOW, "the step size is too");
}
END_TEST

void add_refusal_tests(Suite *suite)
{
    TCase *tests = add_case(suite, "refusals");
    tcase_add_loop_test(tests, each_bad_number_is_named, 0, FUNCTIONS);
    tcase_add_loop_test(tests, impossible_curvatures_are_refused, 0, FUNCTIONS);
    tcase_add_loop_test(tests, the_result_needs_a_place, 0, FUNCTIONS);
    tcase_add_test(tests, questions_that_the_theory_cannot_answer_are_refused);
    tcase_add_test(tests, results_beyond_a_double_are_refused);
}
