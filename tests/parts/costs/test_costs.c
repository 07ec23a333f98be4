/* The built-in quadratic costs, and how costs replace each other. */
#include "support.h"

static const struct {
    sofo_status (*set_quadratic)(sofo_controller *, const double *, const double *);
    sofo_status (*set_gradient)(sofo_controller *, sofo_gradient_fn, void *);
} sides[] = {
    {sofo_set_input_quadratic, sofo_set_input_gradient},
    {sofo_set_output_quadratic, sofo_set_output_gradient},
};

/* With A = C = I, a step of 1 from u = 0 leads to minus the gradient of either cost. */
static sofo_controller *new_probe(void)
{
    sofo_controller *const c = new_controller(2, 2);
    ASSERT_OK(c, sofo_set_sensitivity_dense(c, VALUES(1, 0, 0, 1)));
    ASSERT_OK(c, sofo_set_method(c, SOFO_METHOD_DETERMINISTIC));
    ASSERT_OK(c, sofo_set_step_size(c, 1.0));
    return c;
}

/* The gradient at (3, -1). */
#define ASSERT_GRADIENT(c, first, second)                                                          \
    do {                                                                                           \
        ASSERT_OK(c, sofo_set_setpoint(c, VALUES(0, 0)));                                          \
        ASSERT_OK(c, sofo_step_measured(c, VALUES(3, -1), VALUES(3, -1)));                         \
        ASSERT_SETPOINT(c, -(first), -(second));                                                   \
    } while (0)

START_TEST(null_keeps_weights_or_targets)
{
    sofo_controller *const c = new_probe();
    ASSERT_OK(c, sides[_i].set_quadratic(c, NULL, NULL));
    ASSERT_GRADIENT(c, 6, -2);
    ASSERT_OK(c, sides[_i].set_quadratic(c, NULL, VALUES(1, 2)));
    ASSERT_GRADIENT(c, 4, -6);
    ASSERT_OK(c, sides[_i].set_quadratic(c, VALUES(0, 3), NULL));
    ASSERT_GRADIENT(c, 0, -18);
    ASSERT_OK(c, sides[_i].set_quadratic(c, NULL, VALUES(1, -2)));
    ASSERT_GRADIENT(c, 0, 6);
    ASSERT_OK(c, sides[_i].set_quadratic(c, NULL, NULL));
    ASSERT_GRADIENT(c, 0, 6);
    sofo_destroy(c);
}
END_TEST

START_TEST(arrays_are_copied)
{
    sofo_controller *const c = new_probe();
    double weights[] = {2, 3};
    double targets[] = {1, 1};
    ASSERT_OK(c, sides[_i].set_quadratic(c, weights, targets));
    fill(2, NAN, weights);
    fill(2, NAN, targets);
    ASSERT_GRADIENT(c, 8, -12);
    sofo_destroy(c);
}
END_TEST

static int32_t cube(void *user, uint64_t step, size_t n, const double *at, double *gradient)
{
    (void)user;
    (void)step;
    for (size_t i = 0; i < n; ++i) {
        gradient[i] = at[i] * at[i] * at[i];
    }
    return 0;
}

START_TEST(the_last_cost_set_wins_and_starts_afresh)
{
    sofo_controller *const c = new_probe();
    ASSERT_OK(c, sides[_i].set_quadratic(c, VALUES(5, 5), VALUES(7, 7)));
    ASSERT_OK(c, sides[_i].set_gradient(c, cube, NULL));
    ASSERT_GRADIENT(c, 27, -1);
    ASSERT_OK(c, sides[_i].set_quadratic(c, NULL, NULL));
    ASSERT_GRADIENT(c, 6, -2);
    ASSERT_OK(c, sides[1 - _i].set_gradient(c, cube, NULL));
    ASSERT_GRADIENT(c, 33, -3);
    ASSERT_OK(c, sides[_i].set_gradient(c, NULL, NULL));
    ASSERT_GRADIENT(c, 27, -1);
    sofo_destroy(c);
}
END_TEST

/*
 * With x = a u and y = c x + d, the minimum of w (x - s)^2 + v (y - t)^2 + eta u^2 / 2 is at
 * u = a (w s + v c (t - d)) / (a^2 (w + v c^2) + eta / 2).
 */
START_TEST(the_loop_settles_at_the_costs_minimum)
{
    for (uint64_t seed = 0; seed < 50; ++seed) {
        rng random = {seed};
        double drawn[8];
        random_fill(&random, LENGTH(drawn), 0.5, 1.5, drawn);
        const double a = drawn[0], c = drawn[1], d = drawn[2], eta = drawn[3];
        const double w = drawn[4], s = drawn[5], v = drawn[6], t = drawn[7];
        sofo_controller *const loop = new_controller(1, 1);
        ASSERT_OK(loop, sofo_set_sensitivity_dense(loop, &c));
        ASSERT_OK(loop, sofo_set_input_quadratic(loop, &w, &s));
        ASSERT_OK(loop, sofo_set_output_quadratic(loop, &v, &t));
        ASSERT_OK(loop, sofo_set_regularization(loop, eta));
        ASSERT_OK(loop, sofo_set_step_size(loop, 0.05));
        double u = 0.0;
        for (int step = 0; step < 1000; ++step) {
            ASSERT_OK(loop, sofo_step_measured(loop, VALUES(a * u), VALUES(c * a * u + d)));
            ASSERT_OK(loop, sofo_get_setpoint(loop, &u));
        }
        ASSERT_NEAR(u, a * (w * s + v * c * (t - d)) / (a * a * (w + v * c * c) + eta / 2), 1e-12);
        sofo_destroy(loop);
    }
}
END_TEST

Suite *make_suite(void)
{
    Suite *const suite = suite_create("costs");
    TCase *const tests = add_case(suite, "costs");
    tcase_add_loop_test(tests, null_keeps_weights_or_targets, 0, LENGTH(sides));
    tcase_add_loop_test(tests, arrays_are_copied, 0, LENGTH(sides));
    tcase_add_loop_test(tests, the_last_cost_set_wins_and_starts_afresh, 0, LENGTH(sides));
    tcase_add_test(tests, the_loop_settles_at_the_costs_minimum);
    return suite;
}
