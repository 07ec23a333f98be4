/* The setpoint that takes over when a limited output is lost. */
#include "linear_loop.h"

enum { PATIENCE = 5 };

/* Two units of 10 that would give all, and are held at 6 by the first of two outputs. */
static sofo_controller *start(loop *plant)
{
    *plant = (loop){.n = 2, .m = 2, .c = {1, 1, 1, 0}, .offset = {-12}};
    sofo_controller *const c = attach(plant);
    ASSERT_OK(c, sofo_set_method(c, SOFO_METHOD_PREDICTIVE));
    ASSERT_OK(c, sofo_set_input_quadratic(c, NULL, VALUES(10, 10)));
    ASSERT_OK(c, sofo_set_projection_box(c, VALUES(0, 0), VALUES(10, 10)));
    ASSERT_OK(c, sofo_set_limits(c, NULL, VALUES(0, INFINITY)));
    ASSERT_OK(c, sofo_set_fallback(c, VALUES(1, 2), PATIENCE));
    run(plant, 30);
    return c;
}

static void run_without(loop *plant, size_t output, size_t steps)
{
    for (size_t k = 0; k < steps; ++k) {
        answer(plant);
        plant->y[output] = NAN;
        advance(plant);
    }
}

static bool is_lost(const loop *plant, size_t output)
{
    const sofo_controller *const c = plant->controller;
    int32_t states[MOST];
    ASSERT_OK(c, sofo_get_meter_report(c, states, NULL, NULL, NULL, NULL, NULL));
    return states[output] == SOFO_METER_LOST;
}

START_TEST(it_takes_over_after_its_steps_and_until_a_reading)
{
    loop plant;
    sofo_controller *const c = start(&plant);
    run_without(&plant, 0, PATIENCE - 1);
    ck_assert(!is_lost(&plant, 0));
    ASSERT_CLOSE(2, plant.u, VALUES(6, 6), 1e-3);
    run_without(&plant, 0, 1);
    ck_assert(is_lost(&plant, 0));
    ASSERT_CLOSE(2, plant.u, VALUES(1, 2), 1e-9);
    ck_assert_double_le(run(&plant, 20).most_y[0], 1e-3);
    ck_assert(!is_lost(&plant, 0));
    ASSERT_CLOSE(2, plant.u, VALUES(6, 6), 1e-3);
    sofo_destroy(c);
}
END_TEST

START_TEST(an_output_without_a_limit_is_not_missed)
{
    loop plant;
    sofo_controller *const c = start(&plant);
    run_without(&plant, 1, 20);
    ck_assert(!is_lost(&plant, 1));
    ASSERT_CLOSE(2, plant.u, VALUES(6, 6), 1e-3);
    sofo_destroy(c);
}
END_TEST

START_TEST(steps_without_any_reading_count_and_the_set_holds)
{
    loop plant;
    sofo_controller *const c = start(&plant);
    ASSERT_OK(c, sofo_set_fallback(c, VALUES(-5, 2), PATIENCE));
    for (size_t k = 0; k < PATIENCE; ++k) {
        ASSERT_OK(c, sofo_step_measured(c, VALUES(NAN, NAN), VALUES(NAN, NAN)));
    }
    ASSERT_OK(c, sofo_get_setpoint(c, plant.u));
    ASSERT_CLOSE(2, plant.u, VALUES(0, 2), 1e-9);
    sofo_destroy(c);
}
END_TEST

START_TEST(null_removes_it)
{
    loop plant;
    sofo_controller *const c = start(&plant);
    ASSERT_OK(c, sofo_set_fallback(c, NULL, 0));
    run_without(&plant, 0, 20);
    ck_assert(!is_lost(&plant, 0));
    ASSERT_CLOSE(2, plant.u, VALUES(6, 6), 1e-3);
    sofo_destroy(c);
}
END_TEST

START_TEST(bad_settings_are_refused)
{
    loop plant;
    sofo_controller *const c = start(&plant);
    const sofo_status bad = SOFO_ERROR_ARGUMENT;
    ASSERT_REFUSED(c, sofo_set_fallback(c, VALUES(0, NAN), 1), bad, "setpoint[1]");
    ASSERT_REFUSED(c, sofo_set_fallback(c, VALUES(INFINITY, 0), 1), bad, "setpoint[0]");
    ASSERT_REFUSED(c, sofo_set_fallback(c, VALUES(0, 0), 0), bad, "steps");
    run_without(&plant, 0, PATIENCE);
    ASSERT_CLOSE(2, plant.u, VALUES(1, 2), 1e-9);

    ASSERT_OK(c, sofo_set_method(c, SOFO_METHOD_STOCHASTIC));
    ASSERT_REFUSED(c, sofo_step_measured(c, VALUES(1, 2), VALUES(0, 0)), SOFO_ERROR_CONFLICT,
                   "fallback");
    sofo_destroy(c);
}
END_TEST

Suite *make_suite(void)
{
    Suite *const suite = suite_create("fallback");
    TCase *const tests = add_case(suite, "fallback");
    tcase_add_test(tests, it_takes_over_after_its_steps_and_until_a_reading);
    tcase_add_test(tests, an_output_without_a_limit_is_not_missed);
    tcase_add_test(tests, steps_without_any_reading_count_and_the_set_holds);
    tcase_add_test(tests, null_removes_it);
    tcase_add_test(tests, bad_settings_are_refused);
    return suite;
}
