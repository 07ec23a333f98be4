/* The step count, the missing readings and settling. */
#include "rig.h"

static uint64_t step_count(const sofo_controller *c)
{
    uint64_t count = UINT64_MAX;
    ASSERT_OK(c, sofo_get_step_count(c, &count));
    return count;
}

START_TEST(only_committed_steps_count)
{
    sofo_controller *const c = new_controller(1, 0);
    ASSERT_OK(c, sofo_set_step_size(c, 1.0));
    for (uint64_t step = 0; step < 5; ++step) {
        ck_assert_uint_eq(step_count(c), step);
        ASSERT_STATUS(c, sofo_step_measured(c, VALUES(NAN), NULL), SOFO_HELD_NO_READING, "");
        ASSERT_STATUS(c, sofo_step_measured(c, VALUES(INFINITY), NULL), SOFO_ERROR_READING, "");
        ASSERT_OK(c, sofo_set_setpoint(c, VALUES(3)));
        ck_assert_uint_eq(step_count(c), step);
        ASSERT_OK(c, sofo_step_measured(c, VALUES(1), NULL));
    }
    ASSERT_OK(c, sofo_reset(c));
    ck_assert_uint_eq(step_count(c), 0);
    ASSERT_SETPOINT(c, 3);
    sofo_destroy(c);
}
END_TEST

/* Bit k of `lost` stands for the k-th of x and then y. */
static void assert_missing(const sofo_controller *c, unsigned lost)
{
    uint8_t flags[RIG_INPUTS + RIG_OUTPUTS];
    memset(flags, 2, sizeof flags);
    ASSERT_OK(c, sofo_get_missing(c, flags, NULL));
    ASSERT_OK(c, sofo_get_missing(c, NULL, flags + RIG_INPUTS));
    for (size_t k = 0; k < LENGTH(flags); ++k) {
        ASSERT(flags[k] == (lost >> k & 1U), "flag %zu is %d for %#x", k, flags[k], lost);
    }
}

START_TEST(missing_readings_are_those_of_the_last_committed_step)
{
    enum { READINGS = RIG_INPUTS + RIG_OUTPUTS, ALL = (1 << READINGS) - 1 };
    rig host;
    rig_open(&host, 0);
    sofo_controller *const c = host.controller;
    rng random = {8};
    unsigned committed = 0;
    assert_missing(c, committed);
    for (int step = 0; step < 1000; ++step) {
        const unsigned choices[] = {0, ALL, (unsigned)random_index(&random, ALL)};
        const unsigned lost = choices[random_index(&random, LENGTH(choices))];
        double readings[READINGS];
        for (size_t k = 0; k < READINGS; ++k) {
            readings[k] = lost >> k & 1U ? NAN : 0.5;
        }
        ASSERT_STATUS(c, sofo_step_measured(c, readings, readings + RIG_INPUTS),
                      lost == ALL ? SOFO_HELD_NO_READING : SOFO_OK, "");
        committed = lost == ALL ? committed : lost;
        assert_missing(c, committed);
    }
    rig_close(&host);
}
END_TEST

/* Steps to (first, second), and says whether the loop has then settled. */
static bool settles_at(sofo_controller *c, double first, double second)
{
    int32_t settled = -1;
    ASSERT_OK(c, sofo_set_projection_box(c, VALUES(first, second), VALUES(first, second)));
    ASSERT_OK(c, sofo_step_measured(c, VALUES(0, 0), NULL));
    ASSERT_OK(c, sofo_get_settled(c, &settled));
    ASSERT(settled == 0 || settled == 1, "settled is %d", (int)settled);
    return settled == 1;
}

static sofo_controller *new_watched(void)
{
    sofo_controller *const c = new_controller(2, 0);
    ASSERT_OK(c, sofo_set_step_size(c, 1.0));
    ASSERT_OK(c, sofo_set_settling(c, VALUES(1, 0.25), 3));
    return c;
}

START_TEST(a_loop_settles_once_every_input_has_kept_to_its_tolerance)
{
    sofo_controller *const c = new_watched();
    ck_assert(!settles_at(c, 1, 0.25));
    ck_assert(!settles_at(c, -1, -0.25));
    ck_assert(settles_at(c, 1, 0));
    ck_assert(settles_at(c, 0, 0));
    ck_assert(!settles_at(c, 0, 0.375));
    ck_assert(!settles_at(c, 0, 0.375));
    ck_assert(!settles_at(c, 0, 0.375));
    ASSERT_STATUS(c, sofo_step_measured(c, VALUES(NAN, NAN), NULL), SOFO_HELD_NO_READING, "");
    ck_assert(settles_at(c, 0, 0.375));
    ASSERT_OK(c, sofo_reset(c));
    ck_assert(!settles_at(c, 0, 0.375));
    sofo_destroy(c);
}
END_TEST

START_TEST(a_drift_of_small_moves_never_settles)
{
    sofo_controller *const c = new_watched();
    for (int step = 1; step <= 50; ++step) {
        ck_assert(!settles_at(c, 0.75 * step, 0));
    }
    sofo_destroy(c);
}
END_TEST

START_TEST(settled_needs_a_definition)
{
    int32_t settled = 0;
    sofo_controller *const c = new_watched();
    ASSERT_OK(c, sofo_set_settling(c, VALUES(INFINITY, 0), 1));
    ck_assert(settles_at(c, 1e300, 0));
    ck_assert(!settles_at(c, 1e300, 1e-9));
    ASSERT_OK(c, sofo_set_settling(c, NULL, 0));
    ASSERT_REFUSED(c, sofo_get_settled(c, &settled), SOFO_ERROR_NOT_CONFIGURED,
                   "sofo_set_settling");
    sofo_destroy(c);
}
END_TEST

Suite *make_suite(void)
{
    Suite *const suite = suite_create("monitor");
    TCase *const tests = add_case(suite, "monitor");
    tcase_add_test(tests, only_committed_steps_count);
    tcase_add_test(tests, missing_readings_are_those_of_the_last_committed_step);
    tcase_add_test(tests, a_loop_settles_once_every_input_has_kept_to_its_tolerance);
    tcase_add_test(tests, a_drift_of_small_moves_never_settles);
    tcase_add_test(tests, settled_needs_a_definition);
    return suite;
}
