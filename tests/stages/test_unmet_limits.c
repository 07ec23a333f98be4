/* Limits that cannot be met are reported by output, and do not wind up. */
#include "linear_loop.h"

static sofo_controller *attach_boxed(loop *plant)
{
    sofo_controller *const c = attach(plant);
    ASSERT_OK(c, sofo_set_input_quadratic(c, VALUES(4, 1), VALUES(1, 1)));
    ASSERT_OK(c, sofo_set_projection_box(c, VALUES(0, 0), VALUES(1, 1)));
    return c;
}

static int32_t state_of(const loop *plant, size_t j)
{
    int32_t states[MOST];
    ASSERT_OK(plant->controller, sofo_get_limit_report(plant->controller, states, NULL, NULL));
    return states[j];
}

START_TEST(only_the_hopeless_output_is_reported_and_it_recovers_promptly)
{
    loop plant = {.n = 2, .m = 3, .c = {1, 0, 0, 1, 1, 1}, .offset = {2.0}};
    plant.noise = _i > 0 ? 0.01 : 0.0;
    plant.shortfall[0] = _i > 0 ? 0.2 : 0.0;
    sofo_controller *const c = attach_boxed(&plant);
    ASSERT_OK(c, sofo_set_limits(c, NULL, VALUES(0.8, 0.5, 5.0)));
    ASSERT_OK(c, sofo_set_limit_risk(c, _i == 2 ? 0.01 : 0.0));
    run(&plant, 200);
    ck_assert_int_eq(state_of(&plant, 0), SOFO_LIMIT_UNMET);
    const tally early = run(&plant, 100);
    const tally late = run(&plant, 50000);
    ck_assert_int_eq(state_of(&plant, 0), SOFO_LIMIT_UNMET);
    ck_assert_int_eq(state_of(&plant, 1), SOFO_LIMIT_BINDING);
    ck_assert_int_eq(state_of(&plant, 2), SOFO_LIMIT_FREE);
    ASSERT_NEAR(late.u[0], 0.0, 1e-6); /* The agent does what it can. */
    ASSERT_NEAR(late.y[1], _i == 2 ? 0.475 : 0.5, _i == 2 ? 0.01 : 0.001);
    ASSERT_NEAR(late.multipliers[0], early.multipliers[0], 0.01);

    plant.offset[0] = 0.0;
    run(&plant, 150);
    ck_assert_int_ne(state_of(&plant, 0), SOFO_LIMIT_UNMET);
    ASSERT_NEAR(run(&plant, 100).y[0], 0.8, _i == 2 ? 0.2 : 0.02);
    sofo_destroy(c);
}
END_TEST

/* Both outputs are u0 + u1, but one must be below 0.5 and the other above 1.5. */
START_TEST(limits_that_contradict_each_other_meet_halfway)
{
    loop plant = {.n = 2, .m = 2, .c = {1, 1, 1, 1}, .noise = _i & 1 ? 0.02 : 0.0};
    sofo_controller *const c = attach_boxed(&plant);
    if (_i & 2) {
        ASSERT_OK(c, sofo_set_projection(c, NULL, NULL));
    }
    ASSERT_OK(c, sofo_set_limits(c, VALUES(-INFINITY, 1.5), VALUES(0.5, INFINITY)));
    run(&plant, 3000);
    const tally early = run(&plant, 100);
    run(&plant, 50000);
    const tally late = run(&plant, 100);
    ck_assert_int_eq(state_of(&plant, 0), SOFO_LIMIT_UNMET);
    ck_assert_int_eq(state_of(&plant, 1), SOFO_LIMIT_UNMET);
    ASSERT_NEAR(late.y[0], 1.0, 0.15);
    ck_assert_double_lt(late.multipliers[0], 1.5 * early.multipliers[0]);

    ASSERT_OK(c, sofo_set_limits(c, VALUES(-INFINITY, 0.0), NULL));
    run(&plant, 400);
    ASSERT_NEAR(run(&plant, 100).y[0], 0.5, 0.02);
    sofo_destroy(c);
}
END_TEST

START_TEST(agents_that_ignore_their_setpoints_do_not_wind_it_up)
{
    loop plant = {.n = 2, .m = 1, .c = {1, 1}, .offset = {-1.0}};
    sofo_controller *const c = attach(&plant);
    ASSERT_OK(c, sofo_set_input_quadratic(c, NULL, VALUES(0.1, 0.1)));
    ASSERT_OK(c, sofo_set_projection_box(c, VALUES(0, 0), VALUES(1, 1)));
    ASSERT_OK(c, sofo_set_limits(c, VALUES(0.0), NULL));
    run(&plant, 1000);
    for (int k = 0; k < 50000; ++k) {
        fill(2, 0.0, plant.x);
        plant.y[0] = -1.0;
        advance(&plant);
    }
    ck_assert_int_eq(state_of(&plant, 0), SOFO_LIMIT_UNMET);
    run(&plant, 400);
    ASSERT_NEAR(run(&plant, 100).y[0], 0.0, 0.01);
    sofo_destroy(c);
}
END_TEST

START_TEST(a_limit_at_the_edge_of_reach_is_met)
{
    loop plant = {.n = 2, .m = 1, .c = {1.0, 0.2}};
    sofo_controller *const c = attach_boxed(&plant);
    ASSERT_OK(c, sofo_set_limits(c, NULL, VALUES(0.001)));
    for (int k = 0; k < 20000; ++k) {
        run(&plant, 1);
        ASSERT(state_of(&plant, 0) != SOFO_LIMIT_UNMET, "reported at step %d", k);
    }
    ASSERT_NEAR(plant.y[0], 0.001, 1e-6);
    sofo_destroy(c);
}
END_TEST

START_TEST(an_output_that_no_agent_moves_is_reported)
{
    loop plant = {.n = 2, .m = 2, .c = {0, 0, 1, 1}, .offset = {2.0}};
    sofo_controller *const c = attach_boxed(&plant);
    ASSERT_OK(c, sofo_set_limits(c, NULL, VALUES(1.0, 1.0)));
    run(&plant, 1000);
    ck_assert_int_eq(state_of(&plant, 0), SOFO_LIMIT_UNMET);
    ASSERT_NEAR(plant.y[1], 1.0, 1e-6);
    sofo_destroy(c);
}
END_TEST

START_TEST(a_risk_that_the_meter_alone_exceeds_is_reported)
{
    loop plant = {.n = 2, .m = 1, .c = {1, 1}, .noise = 0.2};
    sofo_controller *const c = attach_boxed(&plant);
    ASSERT_OK(c, sofo_set_limits(c, VALUES(0.9), VALUES(1.1)));
    ASSERT_OK(c, sofo_set_limit_risk(c, 0.01));
    run(&plant, 2000);
    ck_assert_int_eq(state_of(&plant, 0), SOFO_LIMIT_UNMET);
    ASSERT_NEAR(run(&plant, 5000).y[0], 1.0, 0.02);

    plant.noise = 0.005;
    run(&plant, 2000);
    ck_assert_int_eq(state_of(&plant, 0), SOFO_LIMIT_BINDING);
    ASSERT_NEAR(run(&plant, 100).y[0], 1.09, 0.015);
    sofo_destroy(c);
}
END_TEST

Suite *make_suite(void)
{
    Suite *const suite = suite_create("unmet limits");
    TCase *const tests = add_case(suite, "unmet limits");
    tcase_add_loop_test(tests, only_the_hopeless_output_is_reported_and_it_recovers_promptly, 0, 3);
    tcase_add_loop_test(tests, limits_that_contradict_each_other_meet_halfway, 0, 4);
    tcase_add_test(tests, agents_that_ignore_their_setpoints_do_not_wind_it_up);
    tcase_add_test(tests, a_limit_at_the_edge_of_reach_is_met);
    tcase_add_test(tests, an_output_that_no_agent_moves_is_reported);
    tcase_add_test(tests, a_risk_that_the_meter_alone_exceeds_is_reported);
    return suite;
}
