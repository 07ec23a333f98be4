/* Limits on the mean and at a risk, against optimality conditions and counted violations. */
#include "linear_loop.h"

static const double weights[] = {4.0, 1.0};
static const double targets[] = {1.0, 0.5};

static sofo_controller *attach_with_cost(loop *plant)
{
    sofo_controller *const c = attach(plant);
    ASSERT_OK(c, sofo_set_input_quadratic(c, weights, targets));
    return c;
}

/* With ratios of mean m and mean square s, u = m (2 w t - lambda c) / (2 w s) and m c'u = limit. */
START_TEST(mean_limit_reaches_the_constrained_optimum)
{
    const double side = _i ? -1.0 : 1.0;
    loop plant = {
        .n = 2, .m = 1, .c = {0.6 * side, 0.3 * side}, .shortfall = {1.0, 1.0}, .noise = 0.02};
    sofo_controller *const c = attach_with_cost(&plant);
    ASSERT_OK(c, sofo_set_step_size(c, 0.002));
    ASSERT_OK(c, sofo_set_limits(c, VALUES(-0.3), VALUES(0.3)));
    run(&plant, 20000);
    const tally mean = run(&plant, 200000);

    const double m = 0.5;
    const double s = 1.0 / 3.0;
    const double lambda = (0.6 * 1.0 + 0.3 * 0.5 - 0.3 * s / (m * m)) / (0.36 / 8.0 + 0.09 / 2.0);
    ASSERT_NEAR(mean.y[0], side * 0.3, 5e-4);
    ASSERT_NEAR(mean.multipliers[0], side * lambda, 0.02);
    ASSERT_NEAR(mean.u[0], m * (8.0 - lambda * 0.6) / (8.0 * s), 0.015);
    ASSERT_NEAR(mean.u[1], m * (1.0 - lambda * 0.3) / (2.0 * s), 0.015);
    sofo_destroy(c);
}
END_TEST

START_TEST(a_limit_that_only_the_noise_crosses_hardly_moves_the_optimum)
{
    loop plant = {.n = 2, .m = 1, .c = {0.6, 0.3}, .noise = 0.2};
    sofo_controller *const c = attach_with_cost(&plant);
    ASSERT_OK(c, sofo_set_step_size(c, 0.002));
    ASSERT_OK(c, sofo_set_limits(c, NULL, VALUES(0.85)));
    run(&plant, 5000);
    ASSERT_CLOSE(2, run(&plant, 20000).u, targets, 0.002);
    sofo_destroy(c);
}
END_TEST

/* Limits drawn round a feasible point, so that the conditions below have a solution. */
static void draw_problem(loop *plant, double *lower, double *upper)
{
    double feasible[MOST];
    random_fill(&plant->random, plant->n * plant->m, -1.0, 1.0, plant->c);
    random_fill(&plant->random, plant->n, -0.8, 0.8, feasible);
    for (size_t j = 0; j < plant->m; ++j) {
        double y = 0.0;
        for (size_t i = 0; i < plant->n; ++i) {
            y += plant->c[j * plant->n + i] * feasible[i];
        }
        lower[j] = y - random_uniform(&plant->random, 0.05, 0.5);
        upper[j] = y + random_uniform(&plant->random, 0.05, 0.5);
    }
}

START_TEST(random_problems_end_at_their_optimality_conditions)
{
    loop plant = {.n = 5, .m = 4, .delay = (size_t)_i % 3, .random = {(uint64_t)_i}};
    double lower[MOST] = {0};
    double upper[MOST] = {0};
    double w[MOST];
    double t[MOST];
    double multipliers[MOST];
    int32_t states[MOST];
    draw_problem(&plant, lower, upper);
    random_fill(&plant.random, plant.n, 0.2, 5.0, w);
    random_fill(&plant.random, plant.n, -2.0, 2.0, t);
    sofo_controller *const c = attach(&plant);
    ASSERT_OK(c, sofo_set_input_quadratic(c, w, t));
    ASSERT_OK(c, sofo_set_projection_box(c, VALUES(-1, -1, -1, -1, -1), VALUES(1, 1, 1, 1, 1)));
    ASSERT_OK(c, sofo_set_limits(c, lower, upper));
    run(&plant, 60000);

    ASSERT_OK(c, sofo_get_limit_report(c, states, multipliers, NULL));
    for (size_t j = 0; j < plant.m; ++j) {
        ASSERT_NEAR(plant.y[j], fmin(fmax(plant.y[j] + multipliers[j], lower[j]), upper[j]), 1e-4);
        ck_assert_int_eq(states[j], multipliers[j] != 0.0 ? SOFO_LIMIT_BINDING : SOFO_LIMIT_FREE);
    }
    for (size_t i = 0; i < plant.n; ++i) {
        double gradient = 2.0 * w[i] * (plant.u[i] - t[i]);
        for (size_t j = 0; j < plant.m; ++j) {
            gradient += plant.c[j * plant.n + i] * multipliers[j];
        }
        ASSERT_NEAR(plant.u[i], fmin(fmax(plant.u[i] - gradient, -1.0), 1.0), 1e-3);
    }
    sofo_destroy(c);
}
END_TEST

START_TEST(limits_alone_steer_to_an_equality)
{
    loop plant = {.n = 2, .m = 1, .c = {0.6, 0.3}, .offset = {2.0}, .delay = (size_t)_i};
    sofo_controller *const c = attach(&plant);
    ASSERT_OK(c, sofo_set_limits(c, VALUES(1.0), VALUES(1.0)));
    run(&plant, 5000);
    const tally last = run(&plant, 100);
    ASSERT_NEAR(last.least_y[0], 1.0, 1e-6);
    ASSERT_NEAR(last.most_y[0], 1.0, 1e-6);
    sofo_destroy(c);
}
END_TEST

static double share_outside(loop *plant, size_t steps, double lower, double upper)
{
    size_t outside = 0;
    for (size_t k = 0; k < steps; ++k) {
        answer(plant);
        advance(plant);
        outside += plant->y[0] < lower || plant->y[0] > upper;
    }
    return (double)outside / (double)steps;
}

START_TEST(violations_come_at_the_stated_risk)
{
    const double risk = (const double[]){0.002, 0.02, 0.2}[_i % 3];
    loop plant = {
        .n = 2, .m = 1, .c = {0.6, 0.3}, .shortfall = {_i < 3 ? 1.0 : 0.0}, .noise = 0.02};
    sofo_controller *const c = attach_with_cost(&plant);
    ASSERT_OK(c, sofo_set_limits(c, NULL, VALUES(0.4)));
    ASSERT_OK(c, sofo_set_limit_risk(c, risk));
    run(&plant, 30000);
    ASSERT_NEAR(share_outside(&plant, 100000, -INFINITY, 0.4) / risk, 1.0, 0.15);
    double margin;
    ASSERT_OK(c, sofo_get_limit_report(c, NULL, NULL, &margin));
    ck_assert_double_gt(margin, 0.0);
    sofo_destroy(c);
}
END_TEST

/* Left alone, the first input spreads y over 0.9: no shift of the mean fits that into 0.4. */
START_TEST(a_spread_wider_than_the_band_is_narrowed)
{
    loop plant = {.n = 2, .m = 1, .c = {0.6, 0.3}, .shortfall = {1.0}};
    sofo_controller *const c = attach_with_cost(&plant);
    ASSERT_OK(c, sofo_set_limits(c, VALUES(0.1), VALUES(0.5)));
    ASSERT_OK(c, sofo_set_limit_risk(c, 0.01));
    run(&plant, 5000);
    ck_assert_double_lt(share_outside(&plant, 50000, 0.1, 0.5), 0.012);
    ck_assert_double_gt(run(&plant, 5000).u[0], 0.4); /* 0.67 would just fill the band. */
    sofo_destroy(c);
}
END_TEST

START_TEST(a_missing_reading_freezes_its_multiplier_alone)
{
    loop plant = {.n = 2, .m = 2, .c = {1, 0, 0, 1}};
    sofo_controller *const c = attach_with_cost(&plant);
    ASSERT_OK(c, sofo_set_limits(c, NULL, VALUES(0.5, 0.25)));
    run(&plant, 2000);
    double before[2];
    double after[2];
    ASSERT_OK(c, sofo_get_limit_report(c, NULL, before, NULL));
    fill(2, 0.1, plant.offset);
    for (int k = 0; k < 2000; ++k) {
        answer(&plant);
        plant.y[0] = NAN;
        advance(&plant);
    }
    ASSERT_OK(c, sofo_get_limit_report(c, NULL, after, NULL));
    ASSERT_SAME_BITS(1, after, before);
    ASSERT_CLOSE(2, plant.u, VALUES(0.5, 0.15), 1e-6);

    ASSERT_OK(c, sofo_set_limits(c, NULL, VALUES(INFINITY, 0.25)));
    advance(&plant);
    ASSERT_OK(c, sofo_get_limit_report(c, NULL, after, NULL));
    ck_assert_double_eq(after[0], 0.0);
    sofo_destroy(c);
}
END_TEST

START_TEST(limits_hold_behind_a_filter_or_a_rate_limit)
{
    loop plant = {.n = 2, .m = 1, .c = {0.6, 0.3}, .delay = 2};
    sofo_controller *const c = attach_with_cost(&plant);
    ASSERT_OK(c, sofo_set_limits(c, NULL, VALUES(0.3)));
    ASSERT_OK(c, sofo_set_filter(c, _i & 1 ? 10.0 : 0.0));
    ASSERT_OK(c, sofo_set_rate_limit(c, _i & 2 ? VALUES(0.001, 0.001) : NULL));
    run(&plant, 20000);
    const tally last = run(&plant, 1000);
    ASSERT_NEAR(last.least_y[0], 0.3, 1e-4);
    ASSERT_NEAR(last.most_y[0], 0.3, 1e-4);
    sofo_destroy(c);
}
END_TEST

Suite *make_suite(void)
{
    Suite *const suite = suite_create("limits");
    TCase *const tests = add_case(suite, "limits");
    tcase_add_loop_test(tests, mean_limit_reaches_the_constrained_optimum, 0, 2);
    tcase_add_test(tests, a_limit_that_only_the_noise_crosses_hardly_moves_the_optimum);
    tcase_add_loop_test(tests, random_problems_end_at_their_optimality_conditions, 0, 12);
    tcase_add_loop_test(tests, limits_alone_steer_to_an_equality, 0, 4);
    tcase_add_loop_test(tests, violations_come_at_the_stated_risk, 0, 6);
    tcase_add_test(tests, a_spread_wider_than_the_band_is_narrowed);
    tcase_add_test(tests, a_missing_reading_freezes_its_multiplier_alone);
    tcase_add_loop_test(tests, limits_hold_behind_a_filter_or_a_rate_limit, 1, 4);
    return suite;
}
