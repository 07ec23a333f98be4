/* Missing and infinite readings, and arithmetic that overflows. */
#include "rig.h"

#include <float.h>

/* With g_x = |x - 1|^2, g_y = |y|^2, alpha = 0.1 and u = (1, 2). */
static sofo_controller *new_example(void)
{
    sofo_controller *const c = new_controller(2, 2);
    ASSERT_OK(c, sofo_set_sensitivity_dense(c, VALUES(1, 2, 3, 4)));
    ASSERT_OK(c, sofo_set_input_quadratic(c, NULL, VALUES(1, 1)));
    ASSERT_OK(c, sofo_set_output_quadratic(c, NULL, NULL));
    ASSERT_OK(c, sofo_set_step_size(c, 0.1));
    ASSERT_OK(c, sofo_set_setpoint(c, VALUES(1, 2)));
    return c;
}

START_TEST(a_missing_output_adds_no_gradient)
{
    sofo_controller *const c = new_example();
    ASSERT_OK(c, sofo_step_measured(c, VALUES(1, 2), VALUES(5, 5)));
    ASSERT_OK(c, sofo_set_setpoint(c, VALUES(1, 2)));
    ASSERT_OK(c, sofo_step_measured(c, VALUES(1, 2), VALUES(NAN, 1)));
    ASSERT_SETPOINT(c, 1 - 0.1 * 6, 2 - 0.1 * (8 + 2));
    ASSERT_OK(c, sofo_set_setpoint(c, VALUES(1, 2)));
    ASSERT_OK(c, sofo_step_measured(c, VALUES(1, 2), VALUES(NAN, NAN)));
    ASSERT_SETPOINT(c, 1, 2 - 0.1 * 2);
    sofo_destroy(c);
}
END_TEST

START_TEST(a_missing_input_is_held_and_still_projected)
{
    sofo_controller *const c = new_example();
    ASSERT_OK(c, sofo_set_method(c, _i));
    ASSERT_OK(c, sofo_set_regularization(c, 1.0));
    ASSERT_OK(c, sofo_step_measured(c, VALUES(NAN, 2), VALUES(1, 0)));
    ASSERT_SETPOINT(c, 1, 2 - 0.1 * (4 + 2 + 2));
    ASSERT_OK(c, sofo_set_projection_box(c, NULL, VALUES(0.25, 9)));
    ASSERT_OK(c, sofo_step_measured(c, VALUES(NAN, NAN), VALUES(1, NAN)));
    ASSERT_SETPOINT(c, 0.25, 1.2);
    sofo_destroy(c);
}
END_TEST

START_TEST(a_missing_output_freezes_its_multiplier)
{
    sofo_controller *const c = new_example();
    ASSERT_OK(c, sofo_set_limits(c, NULL, VALUES(0, 0)));
    double before[2], after[2];
    ASSERT_OK(c, sofo_step_measured(c, VALUES(1, 2), VALUES(1, 1)));
    ASSERT_OK(c, sofo_step_measured(c, VALUES(1, 2), VALUES(1, 1)));
    ASSERT_OK(c, sofo_get_limit_report(c, NULL, before, NULL));
    for (int step = 0; step < 3; ++step) {
        ASSERT_OK(c, sofo_step_measured(c, VALUES(1, 2), VALUES(NAN, 1)));
    }
    ASSERT_OK(c, sofo_get_limit_report(c, NULL, after, NULL));
    ck_assert(before[0] > 0.0 && after[0] == before[0]);
    ck_assert(after[1] > before[1]);
    sofo_destroy(c);
}
END_TEST

/* The gradient of -log(at), which is infinite at 0. It copies `at` to `user`. */
static int32_t barrier(void *user, uint64_t step, size_t n, const double *at, double *gradient)
{
    (void)step;
    memcpy(user, at, n * sizeof *at);
    for (size_t i = 0; i < n; ++i) {
        gradient[i] = at[i] != 0.0 ? -1.0 / at[i] : -INFINITY;
    }
    return 0;
}

START_TEST(cost_callbacks_see_stand_ins_and_need_no_answer_there)
{
    sofo_controller *const c = new_example();
    double x_seen[2], y_seen[2];
    ASSERT_OK(c, sofo_set_input_gradient(c, barrier, x_seen));
    ASSERT_OK(c, sofo_set_output_gradient(c, barrier, y_seen));
    ASSERT_OK(c, sofo_step_measured(c, VALUES(0.5, 2), VALUES(NAN, 7)));
    ASSERT_SAME_BITS(2, y_seen, VALUES(0, 7));

    /* The mean ratio of input 0 is now (1 + 0.5) / 2. */
    ASSERT_OK(c, sofo_set_setpoint(c, VALUES(4, 2)));
    for (int step = 0; step < 3; ++step) {
        ASSERT_OK(c, sofo_step_measured(c, VALUES(NAN, 1), VALUES(5, NAN)));
        ASSERT_SAME_BITS(2, x_seen, VALUES(3, 1));
        ASSERT_SAME_BITS(2, y_seen, VALUES(5, 7));
    }
    sofo_destroy(c);
}
END_TEST

static void spoil_readings(sofo_controller *c)
{
    const double good[] = {0.1, 0.2, 0.3, 0.4};
    const double none[] = {NAN, NAN, NAN, NAN};
    ASSERT_REFUSED(c, sofo_step_measured(c, none, none), SOFO_HELD_NO_READING, "no reading");
    ASSERT_REFUSED(c, sofo_step_measured(c, VALUES(NAN, 0, 0, INFINITY), good), SOFO_ERROR_READING,
                   "x[3] is infinite");
    ASSERT_REFUSED(c, sofo_step_measured(c, none, VALUES(NAN, -INFINITY, 0)), SOFO_ERROR_READING,
                   "y[1] is infinite");
}

START_TEST(bad_readings_leave_no_trace)
{
    const unsigned features = _i == 0 ? 0 : WITH_EVERYTHING;
    rig host;
    rig twin;
    rig_open(&host, features);
    rig_open(&twin, features);
    for (int step = 0; step < 60; ++step) {
        spoil_readings(host.controller);
        rig_run(&host, 1);
        rig_run(&twin, 1);
        ASSERT_SAME_STATE(host.controller, twin.controller);
    }
    rig_close(&host);
    rig_close(&twin);
}
END_TEST

START_TEST(overflow_is_an_error_even_inside_a_box)
{
    const sofo_status overflow = SOFO_ERROR_OVERFLOW;
    sofo_controller *const c = new_example();
    ASSERT_OK(c, sofo_set_projection_box(c, VALUES(-9, -9), VALUES(9, 9)));
    ASSERT_REFUSED(c, sofo_step_measured(c, VALUES(1, DBL_MAX), VALUES(0, 0)), overflow, "input 1");
    ASSERT_REFUSED(c, sofo_step_measured(c, VALUES(1, 2), VALUES(0, -DBL_MAX)), overflow,
                   "output 1");
    ASSERT_REFUSED(c, sofo_step_measured(c, VALUES(1, 2), VALUES(0, DBL_MAX / 7)), overflow,
                   "input 1");
    ASSERT_OK(c, sofo_set_step_size(c, DBL_MAX));
    ASSERT_REFUSED(c, sofo_step_measured(c, VALUES(2, 1), VALUES(0, 0)), overflow, "input 0");
    ASSERT_OK(c, sofo_step_measured(c, VALUES(1, 1.25), VALUES(0, 0)));
    ASSERT_SETPOINT(c, 1, -9);
    sofo_destroy(c);
}
END_TEST

START_TEST(a_diverging_loop_stops_at_a_finite_setpoint)
{
    sofo_controller *const c = new_example();
    ASSERT_OK(c, sofo_set_step_size(c, 10.0));
    double u[2];
    sofo_status status = SOFO_OK;
    for (int step = 0; step < 1000 && status == SOFO_OK; ++step) {
        ASSERT_OK(c, sofo_get_setpoint(c, u));
        status = sofo_step_measured(c, u, VALUES(0, 0));
    }
    ASSERT_STATUS(c, status, SOFO_ERROR_OVERFLOW, "overflows");
    ck_assert(isfinite(u[1]) && fabs(u[1]) > 1e300);
    ASSERT_SETPOINT(c, u[0], u[1]);
    sofo_destroy(c);
}
END_TEST

static void draw_wild(rng *random, size_t n, double *values)
{
    const double extremes[] = {0.0, -0.0, NAN, DBL_MAX, -DBL_MAX, DBL_MIN, 5e-324, 1e154, -1e300};
    for (size_t i = 0; i < n; ++i) {
        values[i] = random_index(random, 4) == 0 ? extremes[random_index(random, LENGTH(extremes))]
                                                 : random_normal(random);
    }
}

/* Each step either changes nothing, or leaves a feasible setpoint and a state that loads. */
static bool take_wild_step(rng *random, sofo_controller *c)
{
    double x[RIG_INPUTS], y[RIG_OUTPUTS], u[RIG_INPUTS];
    draw_wild(random, RIG_INPUTS, x);
    draw_wild(random, RIG_OUTPUTS, y);
    const snapshot before = take_snapshot(c);
    const sofo_status status = sofo_step_measured(c, x, y);
    if (status != SOFO_OK) {
        ASSERT_STATUS(c, status, SOFO_ERROR_OVERFLOW, "overflows");
        ASSERT_STATE(c, before);
    }
    free_snapshot(before);
    const snapshot after = take_snapshot(c);
    ASSERT_OK(c, sofo_checkpoint_load(c, after.bytes, after.size));
    free_snapshot(after);
    ASSERT_OK(c, sofo_get_setpoint(c, u));
    for (size_t i = 0; i < RIG_INPUTS; i += 2) {
        ASSERT(u[i] >= 0.0 && u[i] <= 0.9 && u[i + 1] >= -0.5 &&
                   hypot(u[i], u[i + 1]) <= 1.0 + 1e-15,
               "(%g, %g) is outside the set", u[i], u[i + 1]);
    }
    return status == SOFO_OK;
}

START_TEST(wild_readings_never_give_a_wild_setpoint)
{
    size_t committed = 0;
    size_t tried = 0;
    for (unsigned features = 0; features < WITH_SETTLING; ++features) {
        rng random = {features};
        rig host;
        rig_open(&host, features);
        for (int step = 0; step < 50; ++step, ++tried) {
            committed += take_wild_step(&random, host.controller);
        }
        rig_close(&host);
    }
    ck_assert(committed > tried / 4 && committed < tried);
}
END_TEST

Suite *make_suite(void)
{
    Suite *const suite = suite_create("readings");
    TCase *const tests = add_case(suite, "readings");
    tcase_add_test(tests, a_missing_output_adds_no_gradient);
    tcase_add_loop_test(tests, a_missing_input_is_held_and_still_projected, SOFO_METHOD_STOCHASTIC,
                        SOFO_METHOD_DENOISED + 1);
    tcase_add_test(tests, a_missing_output_freezes_its_multiplier);
    tcase_add_test(tests, cost_callbacks_see_stand_ins_and_need_no_answer_there);
    tcase_add_loop_test(tests, bad_readings_leave_no_trace, 0, 2);
    tcase_add_test(tests, overflow_is_an_error_even_inside_a_box);
    tcase_add_test(tests, a_diverging_loop_stops_at_a_finite_setpoint);
    tcase_add_test(tests, wild_readings_never_give_a_wild_setpoint);
    return suite;
}
