/* The rate limit, the filter and the dither. */
#include "linear_loop.h"

static const double max_change[] = {0.01, 0.03, 0.02, INFINITY};

static sofo_controller *attach_fleet(loop *plant)
{
    *plant = (loop){.n = 4, .m = 1, .c = {1, 1, 1, 1}, .shortfall = {1.0, 0, 1.0, 0}};
    sofo_controller *const c = attach(plant);
    ASSERT_OK(c, sofo_set_input_quadratic(c, NULL, VALUES(2, 1, 2, -1)));
    ASSERT_OK(c,
              sofo_set_projection_inverters(c, NULL, VALUES(0.8, 0.8), NULL, NULL, VALUES(1, 1)));
    return c;
}

START_TEST(every_mix_stays_in_the_set_and_under_the_rate_limit)
{
    loop plant;
    sofo_controller *const c = attach_fleet(&plant);
    ASSERT_OK(c, sofo_set_rate_limit(c, max_change));
    ASSERT_OK(c, sofo_set_filter(c, _i & 1 ? 3.0 : 0.0));
    ASSERT_OK(c, sofo_set_dither(c, _i & 2 ? VALUES(0.1, 0.1, 0.1, 0.1) : NULL, 1));
    double fastest = 0.0;
    for (int k = 0; k < 5000; ++k) {
        if (k % 200 == 0) {
            double targets[4];
            random_fill(&plant.random, 4, -2.0, 2.0, targets);
            ASSERT_OK(c, sofo_set_input_quadratic(c, NULL, targets));
        }
        run(&plant, 1);
        for (size_t i = 0; i < 4; ++i) {
            fastest = fmax(fastest, fabs(plant.u[i] - plant.sent[0][i]) / max_change[i]);
            ASSERT(i % 2 || (plant.u[i] >= 0.0 && plant.u[i] <= 0.8 &&
                             hypot(plant.u[i], plant.u[i + 1]) <= 1.0 + 1e-15),
                   "outside the set at step %d", k);
        }
    }
    ck_assert_double_le(fastest, 1.0 + 1e-9);
    ck_assert_double_gt(fastest, 0.999);
    sofo_destroy(c);
}
END_TEST

START_TEST(a_set_that_shrinks_overrides_the_rate_limit)
{
    loop plant;
    sofo_controller *const c = attach_fleet(&plant);
    ASSERT_OK(c, sofo_set_rate_limit(c, max_change));
    run(&plant, 500);
    ck_assert_double_gt(plant.u[0], 0.7);
    ASSERT_OK(c, sofo_set_projection_inverters(c, NULL, VALUES(0.1, 0.8), NULL, NULL, NULL));
    run(&plant, 1);
    ck_assert_double_eq(plant.u[0], 0.1);
    sofo_destroy(c);
}
END_TEST

START_TEST(the_filter_follows_its_recursion)
{
    loop plant = {.n = 1, .m = 1};
    sofo_controller *const c = attach(&plant);
    ASSERT_OK(c, sofo_set_input_quadratic(c, NULL, VALUES(1.0)));
    ASSERT_OK(c, sofo_set_step_size(c, 0.05));
    ASSERT_OK(c, sofo_set_filter(c, 4.0));
    double iterate = 0.0;
    double filtered = 0.0;
    for (int k = 0; k < 400; ++k) {
        iterate -= 0.05 * 2.0 * (filtered - 1.0);
        filtered += (iterate - filtered) / 5.0;
        run(&plant, 1);
        ASSERT_NEAR(plant.u[0], filtered, 1e-12);
    }
    ASSERT_NEAR(plant.u[0], 1.0, 1e-9);
    sofo_destroy(c);
}
END_TEST

START_TEST(the_dither_is_uniform_seeded_and_does_not_add_up)
{
    enum { STEPS = 20000 };
    loop plants[3];
    for (size_t k = 0; k < 3; ++k) {
        plants[k] = (loop){.n = 2, .m = 1};
        sofo_controller *const c = attach(&plants[k]);
        ASSERT_OK(c, sofo_set_dither(c, VALUES(0.3, 0.3), k / 2));
    }
    double square = 0.0;
    double across_inputs = 0.0;
    double across_steps = 0.0;
    double across_seeds = 0.0;
    for (int step = 0; step < STEPS; ++step) {
        for (size_t k = 0; k < 3; ++k) {
            run(&plants[k], 1);
        }
        const double u = plants[0].u[0];
        ASSERT_SAME_BITS(2, plants[0].u, plants[1].u);
        ASSERT(fabs(u) <= 0.3, "%g is beyond the amplitude", u);
        square += u * u / STEPS;
        across_inputs += u * plants[0].u[1] / STEPS;
        across_steps += u * plants[0].sent[0][0] / STEPS;
        across_seeds += u * plants[2].u[0] / STEPS;
    }
    ASSERT_CLOSE(4, VALUES(square, across_inputs, across_steps, across_seeds),
                 VALUES(0.03, 0, 0, 0), 0.001);
    for (size_t k = 0; k < 3; ++k) {
        sofo_destroy(plants[k].controller);
    }
}
END_TEST

START_TEST(an_input_without_a_reading_is_held_through_all_of_it)
{
    loop plant = {.n = 2, .m = 1};
    sofo_controller *const c = attach(&plant);
    ASSERT_OK(c, sofo_set_input_quadratic(c, NULL, VALUES(1, 1)));
    ASSERT_OK(c, sofo_set_filter(c, 5.0));
    ASSERT_OK(c, sofo_set_dither(c, VALUES(0.1, 0.1), 1));
    run(&plant, 5);
    for (int k = 0; k < 20; ++k) {
        answer(&plant);
        plant.x[0] = NAN;
        advance(&plant);
        ck_assert_double_eq(plant.u[0], plant.sent[0][0]);
        ck_assert_double_ne(plant.u[1], plant.sent[0][1]);
    }
    sofo_destroy(c);
}
END_TEST

START_TEST(switching_it_all_off_restores_the_plain_step)
{
    loop plain;
    loop shaped;
    attach_fleet(&plain);
    sofo_controller *const c = attach_fleet(&shaped);
    ASSERT_OK(c, sofo_set_rate_limit(c, max_change));
    ASSERT_OK(c, sofo_set_filter(c, 3.0));
    ASSERT_OK(c, sofo_set_dither(c, VALUES(1, 1, 1, 1), 1));
    ASSERT_OK(c, sofo_set_rate_limit(c, NULL));
    ASSERT_OK(c, sofo_set_filter(c, 0.0));
    ASSERT_OK(c, sofo_set_dither(c, NULL, 0));
    run(&plain, 50);
    run(&shaped, 50);
    ASSERT_SAME_STATE(c, plain.controller);
    sofo_destroy(c);
    sofo_destroy(plain.controller);
}
END_TEST

Suite *make_suite(void)
{
    Suite *const suite = suite_create("shaping");
    TCase *const tests = add_case(suite, "shaping");
    tcase_add_loop_test(tests, every_mix_stays_in_the_set_and_under_the_rate_limit, 0, 4);
    tcase_add_test(tests, a_set_that_shrinks_overrides_the_rate_limit);
    tcase_add_test(tests, the_filter_follows_its_recursion);
    tcase_add_test(tests, the_dither_is_uniform_seeded_and_does_not_add_up);
    tcase_add_test(tests, an_input_without_a_reading_is_held_through_all_of_it);
    tcase_add_test(tests, switching_it_all_off_restores_the_plain_step);
    return suite;
}
