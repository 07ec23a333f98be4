/* Recovering the ratios x / u, their moments, and the host's own A'. */
#include "support.h"

static int32_t slope_of_one(void *user, uint64_t step, size_t n, const double *at, double *gradient)
{
    (void)user;
    (void)step;
    (void)at;
    fill(n, 1.0, gradient);
    return 0;
}

/* With a gradient of 1 and a step size of 1, each input falls by the ratio that was used. */
static sofo_controller *new_probe(size_t n)
{
    sofo_controller *const c = new_controller(n, 0);
    ASSERT_OK(c, sofo_set_input_gradient(c, slope_of_one, NULL));
    ASSERT_OK(c, sofo_set_step_size(c, 1.0));
    return c;
}

static double ratio_used(sofo_controller *c, double u, double x)
{
    double next = NAN;
    ASSERT_OK(c, sofo_set_setpoint(c, &u));
    ASSERT_OK(c, sofo_step_measured(c, &x, NULL));
    ASSERT_OK(c, sofo_get_setpoint(c, &next));
    return u - next;
}

#define ASSERT_RATIO(c, u, x, expected) ASSERT_NEAR(ratio_used(c, u, x), expected, 1e-14)

START_TEST(ratios_of_either_sign_are_used_within_their_range)
{
    sofo_controller *const c = new_probe(1);
    ASSERT_RATIO(c, 2, 0.5, 0.25);
    ASSERT_RATIO(c, -2, -3, 1.5);
    ASSERT_RATIO(c, 2, -1, -0.5);
    ASSERT_RATIO(c, 2, 0, 0);
    ASSERT_RATIO(c, 1, 11, 10);
    ASSERT_RATIO(c, 1e-8, -1e305, -10);
    ASSERT_OK(c, sofo_set_ratio_range(c, 0.25, 2.0));
    ASSERT_RATIO(c, 2, -1, 0.25);
    ASSERT_RATIO(c, 2, 5, 2);
    ASSERT_OK(c, sofo_set_ratio_range(c, -1e6, 1e6));
    ASSERT_RATIO(c, 1, -5000, -5000);
    sofo_destroy(c);
}
END_TEST

START_TEST(the_deadband_takes_the_mean_of_past_ratios)
{
    sofo_controller *const c = new_probe(1);
    ASSERT_RATIO(c, 0, 0, 1);
    ASSERT_OK(c, sofo_reset(c));
    ASSERT_OK(c, sofo_set_deadband(c, VALUES(0.5)));
    ASSERT_RATIO(c, 1, 0.4, 0.4);
    ASSERT_RATIO(c, -1, 0.2, -0.2);
    /* The mean counts the first 1 as a sample. A step inside the deadband drifts it by a tenth of
     * that. */
    ASSERT_RATIO(c, 0.5, 3, (1 + 0.4 - 0.2) / 3);
    ASSERT_RATIO(c, -0.5, 3, 0.4 + 0.1 * (1 - 0.4) / 4);
    ASSERT_RATIO(c, 0.5 + 0x1p-20, 1 + 0x1p-19, 2);

    ASSERT_OK(c, sofo_reset(c));
    ASSERT_OK(c, sofo_set_deadband(c, NULL));
    ASSERT_RATIO(c, 1e-9, 0, 1);
    ASSERT_RATIO(c, 1.1e-9, 0, 0);
    ASSERT_OK(c, sofo_reset(c));
    ASSERT_OK(c, sofo_set_deadband(c, VALUES(0)));
    ASSERT_RATIO(c, 0, 5, 1);
    ASSERT_RATIO(c, 1e-50, 3e-50, 3);
    sofo_destroy(c);
}
END_TEST

START_TEST(the_mean_drifts_back_to_one_while_nothing_is_seen)
{
    const double memory = _i == 0 ? 200.0 : 10.0;
    sofo_controller *const c = new_probe(1);
    if (_i != 0) {
        ASSERT_OK(c, sofo_set_compliance_memory(c, memory));
    }
    for (int step = 0; step < 8000; ++step) {
        ASSERT_RATIO(c, 1, -0.5, -0.5);
    }
    for (int step = 0; step < 1000; ++step) {
        ASSERT_NEAR(ratio_used(c, 0, 0), 1.0 - 1.5 * pow(1.0 - 0.1 / memory, step), 1e-12);
    }
    sofo_destroy(c);
}
END_TEST

/* A unit that gave nothing, or the opposite, all day sits at 0 overnight and is then mended. */
START_TEST(no_agent_stays_stuck_at_zero)
{
    sofo_controller *const c = new_controller(2, 0);
    ASSERT_OK(c, sofo_set_method(c, _i));
    ASSERT_OK(c, sofo_set_step_size(c, 0.1));
    ASSERT_OK(c, sofo_set_compliance_memory(c, 20.0));
    ASSERT_OK(c, sofo_set_input_quadratic(c, NULL, VALUES(1, 1)));
    ASSERT_OK(c, sofo_set_projection_box(c, VALUES(1, 1), VALUES(1, 1)));
    for (int step = 0; step < 5000; ++step) {
        ASSERT_OK(c, sofo_step_measured(c, VALUES(0, -1), NULL));
    }
    ASSERT_OK(c, sofo_set_projection_box(c, VALUES(0, 0), VALUES(0, 0)));
    ASSERT_OK(c, sofo_step_measured(c, VALUES(0, -1), NULL));
    ASSERT_OK(c, sofo_set_projection_box(c, NULL, VALUES(2, 2)));
    double u[2] = {0, 0};
    for (int step = 0; step < 1000; ++step) {
        ASSERT_OK(c, sofo_step_measured(c, u, NULL));
        ASSERT_OK(c, sofo_get_setpoint(c, u));
    }
    ASSERT_CLOSE(2, u, VALUES(1, 1), 1e-9);
    sofo_destroy(c);
}
END_TEST

START_TEST(a_compliant_input_has_the_ratio_one)
{
    sofo_controller *const c = new_probe(2);
    double mean[2], spread[2];
    ASSERT_OK(c, sofo_set_setpoint(c, VALUES(4, 4)));
    ASSERT_OK(c, sofo_step_measured(c, VALUES(2, 2), NULL));
    ASSERT_OK(c, sofo_set_compliant_inputs(c, (const uint8_t[]){0, 128}));
    ASSERT_OK(c, sofo_set_deadband(c, VALUES(0, 0)));
    ASSERT_OK(c, sofo_step_measured(c, VALUES(0, 0), NULL));
    ASSERT_SETPOINT(c, 3.5, 2.5);
    ASSERT_OK(c, sofo_get_compliance(c, mean, NULL));
    ASSERT_OK(c, sofo_get_compliance(c, NULL, spread));
    ASSERT_CLOSE(2, mean, VALUES(0.5, 1), 1e-15);
    ASSERT_CLOSE(2, spread, VALUES(sqrt(0.5 / 3), 0), 1e-15);
    ASSERT_OK(c, sofo_set_compliant_inputs(c, NULL));
    ASSERT_OK(c, sofo_step_measured(c, VALUES(7, 5), NULL));
    ASSERT_SETPOINT(c, 1.5, 0.5);
    sofo_destroy(c);
}
END_TEST

/* Uniform on [-0.5, 1], all or nothing at 3 to 1, and uniform on [0, 1] with half its readings. */
START_TEST(the_moments_are_the_laws_under_every_method)
{
    sofo_controller *const c = new_controller(3, 0);
    ASSERT_OK(c, sofo_set_method(c, _i));
    ASSERT_OK(c, sofo_set_step_size(c, 1.0));
    ASSERT_OK(c, sofo_set_compliance_memory(c, 1e9));
    ASSERT_OK(c, sofo_set_setpoint(c, VALUES(2, -3, 1)));
    rng random = {5};
    for (int step = 0; step < 100000; ++step) {
        double x[3];
        x[0] = 2.0 * random_uniform(&random, -0.5, 1.0);
        x[1] = random_index(&random, 4) == 0 ? 0.0 : -3.0;
        x[2] = random_index(&random, 2) == 0 ? NAN : random_uniform(&random, 0.0, 1.0);
        ASSERT_OK(c, sofo_step_measured(c, x, NULL));
    }
    double mean[3], spread[3];
    ASSERT_OK(c, sofo_get_compliance(c, mean, spread));
    /* Five standard errors. */
    ASSERT_CLOSE(3, mean, VALUES(0.25, 0.75, 0.5), 0.007);
    ASSERT_CLOSE(3, spread, VALUES(1.5 / sqrt(12), sqrt(0.75 * 0.25), 1 / sqrt(12)), 0.004);
    sofo_destroy(c);
}
END_TEST

START_TEST(ratios_are_taken_against_the_delayed_setpoint)
{
    enum { STEPS = 20 };
    const size_t delay = (size_t)_i;
    sofo_controller *const c = new_probe(2);
    double sent[STEPS + 1][2] = {{100, -50}};
    ASSERT_OK(c, sofo_set_delay(c, delay));
    ASSERT_OK(c, sofo_set_setpoint(c, sent[0]));
    rng random = {delay};
    for (size_t k = 0; k < STEPS; ++k) {
        const double *const answered = sent[k < delay ? 0 : k - delay];
        double ratios[2];
        random_fill(&random, 2, 0.2, 2.0, ratios);
        ASSERT_REFUSED(c, sofo_step_measured(c, VALUES(NAN, NAN), NULL), SOFO_HELD_NO_READING, "");
        ASSERT_OK(c, sofo_step_measured(c, VALUES(ratios[0] * answered[0], ratios[1] * answered[1]),
                                        NULL));
        ASSERT_SETPOINT(c, sent[k][0] - ratios[0], sent[k][1] - ratios[1]);
        ASSERT_OK(c, sofo_get_setpoint(c, sent[k + 1]));
    }
    sofo_destroy(c);
}
END_TEST

typedef struct arguments {
    double u[2];
    double x[2];
    double v[2];
} arguments;

/* A = [1, 0.5; 0, 0.25]. */
static int32_t transpose_times(void *user, uint64_t step, size_t n, const double *u,
                               const double *x, const double *v, double *product)
{
    (void)step;
    ASSERT(n == 2, "n is %zu", n);
    *(arguments *)user = (arguments){{u[0], u[1]}, {x[0], x[1]}, {v[0], v[1]}};
    product[0] = v[0];
    product[1] = 0.5 * v[0] + 0.25 * v[1];
    return 0;
}

START_TEST(the_host_gets_the_answered_setpoint_the_reading_and_the_gradient)
{
    arguments seen;
    sofo_controller *const c = new_controller(2, 1);
    ASSERT_OK(c, sofo_set_sensitivity_dense(c, VALUES(1, 2)));
    ASSERT_OK(c, sofo_set_input_quadratic(c, NULL, NULL));
    ASSERT_OK(c, sofo_set_output_quadratic(c, NULL, NULL));
    ASSERT_OK(c, sofo_set_step_size(c, 0.25));
    ASSERT_OK(c, sofo_set_regularization(c, 0.5));
    ASSERT_OK(c, sofo_set_setpoint(c, VALUES(2, 1)));
    ASSERT_OK(c, sofo_set_delay(c, 1));
    ASSERT_OK(c, sofo_set_compliance(c, transpose_times, &seen));
    ASSERT_OK(c, sofo_step_measured(c, VALUES(1, -1), VALUES(3)));
    ASSERT_SAME_BITS(2, seen.x, VALUES(1, -1));
    ASSERT_SAME_BITS(2, seen.v, VALUES(8, 10));
    ASSERT_SETPOINT(c, 2 - 0.25 * (8 + 1), 1 - 0.25 * (6.5 + 0.5));
    ASSERT_OK(c, sofo_step_measured(c, VALUES(0, 0), VALUES(0)));
    ASSERT_SAME_BITS(2, seen.u, VALUES(2, 1));
    ASSERT_REFUSED(c, sofo_step_measured(c, VALUES(0, 1e308), VALUES(0)), SOFO_ERROR_OVERFLOW,
                   "input 1");
    ASSERT_SAME_BITS(2, seen.v, VALUES(0, 0));
    sofo_destroy(c);
}
END_TEST

/* For x = A u + b, the minimum of |x - (3, 1)|^2 with b = (1, 0.5) is at u = (1, 2). */
START_TEST(a_full_affine_compliance_reaches_its_optimum)
{
    arguments seen;
    sofo_controller *const c = new_controller(2, 0);
    ASSERT_OK(c, sofo_set_input_quadratic(c, NULL, VALUES(3, 1)));
    ASSERT_OK(c, sofo_set_step_size(c, 0.5));
    ASSERT_OK(c, sofo_set_compliance(c, transpose_times, &seen));
    double u[2] = {0, 0};
    for (int step = 0; step < 1000; ++step) {
        ASSERT_OK(c, sofo_step_measured(c, VALUES(u[0] + 0.5 * u[1] + 1, 0.25 * u[1] + 0.5), NULL));
        ASSERT_OK(c, sofo_get_setpoint(c, u));
    }
    ASSERT_CLOSE(2, u, VALUES(1, 2), 1e-12);
    sofo_destroy(c);
}
END_TEST

START_TEST(the_last_method_or_callback_set_wins)
{
    arguments seen;
    sofo_controller *const c = new_probe(2);
    ASSERT_OK(c, sofo_set_setpoint(c, VALUES(5, 5)));
    ASSERT_OK(c, sofo_set_compliance(c, transpose_times, &seen));
    ASSERT_OK(c, sofo_set_method(c, SOFO_METHOD_DETERMINISTIC));
    ASSERT_OK(c, sofo_step_measured(c, VALUES(2, 2), NULL));
    ASSERT_SETPOINT(c, 4, 4);
    ASSERT_OK(c, sofo_set_compliance(c, NULL, NULL));
    ASSERT_OK(c, sofo_step_measured(c, VALUES(2, 2), NULL));
    ASSERT_SETPOINT(c, 3.5, 3.5);
    sofo_destroy(c);
}
END_TEST

Suite *make_suite(void)
{
    Suite *const suite = suite_create("compliance");
    TCase *const tests = add_case(suite, "compliance");
    const int methods = SOFO_METHOD_DENOISED + 1;
    tcase_add_test(tests, ratios_of_either_sign_are_used_within_their_range);
    tcase_add_test(tests, the_deadband_takes_the_mean_of_past_ratios);
    tcase_add_loop_test(tests, the_mean_drifts_back_to_one_while_nothing_is_seen, 0, 2);
    tcase_add_loop_test(tests, no_agent_stays_stuck_at_zero, 0, methods);
    tcase_add_test(tests, a_compliant_input_has_the_ratio_one);
    tcase_add_loop_test(tests, the_moments_are_the_laws_under_every_method, 0, methods);
    tcase_add_loop_test(tests, ratios_are_taken_against_the_delayed_setpoint, 0, 4);
    tcase_add_test(tests, the_host_gets_the_answered_setpoint_the_reading_and_the_gradient);
    tcase_add_test(tests, a_full_affine_compliance_reaches_its_optimum);
    tcase_add_test(tests, the_last_method_or_callback_set_wins);
    return suite;
}
