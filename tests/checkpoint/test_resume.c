/* A checkpoint holds all that matters, and a reset forgets it all. */
#include "checked_loop.h"

/* Steps both loops, which lose the same readings, and compares them after each step. */
static void assert_go_on_alike(loop *first, loop *second, uint64_t seed, size_t steps)
{
    rng losses[] = {{seed}, {seed}};
    lose_readings(first, &losses[0]);
    lose_readings(second, &losses[1]);
    for (size_t k = 0; k < steps; ++k) {
        double u[2][LOOP_INPUTS];
        RUN(first, 1);
        RUN(second, 1);
        ASSERT_OK(first->controller, sofo_get_setpoint(first->controller, u[0]));
        ASSERT_OK(second->controller, sofo_get_setpoint(second->controller, u[1]));
        ASSERT_SAME_BITS(LOOP_INPUTS, u[0], u[1]);
    }
    ASSERT_SAME_STATE(first->controller, second->controller);
    first->courier = second->courier = NULL;
}

static void assert_resumes(loop *original, uint64_t seed, size_t steps)
{
    loop *const resumed = open_loop(original->design);
    resume(resumed, original);
    assert_go_on_alike(original, resumed, seed, steps);
    close_loop(resumed);
}

START_TEST(every_combination_of_stages_resumes)
{
    for (unsigned stages = 0; stages <= LOOP_COMMON_STAGES; ++stages) {
        rng random = {stages};
        const unsigned uncommon = random_bits(&random) & LOOP_EVERY_STAGE & ~LOOP_COMMON_STAGES;
        loop *const original = open_loop(loop_without_conflicts((loop_design){
            .stages = stages | uncommon,
            .method = _i,
            .set = (loop_set)random_index(&random, LOOP_SETS),
            .sensitivity = (loop_form)random_index(&random, LOOP_FORMS),
            .host_costs = random_index(&random, 2) == 0,
        }));
        for (int leg = 0; leg < 3; ++leg) {
            assert_resumes(original, random_bits(&random), 1 + random_index(&random, 80));
        }
        close_loop(original);
    }
}
END_TEST

START_TEST(a_new_controller_can_take_over_at_every_step)
{
    loop *const original = open_loop(full_design(_i));
    for (uint64_t step = 0; step < 300; ++step) {
        assert_resumes(original, step, 1);
    }
    close_loop(original);
}
END_TEST

START_TEST(a_used_controller_resumes_as_a_new_one_does)
{
    loop *const original = open_loop(full_design(_i));
    loop *const used = open_loop(full_design(_i));
    rng losses = {1};
    used->plant.seed = 99;
    lose_readings(used, &losses);
    for (uint64_t leg = 0; leg < 20; ++leg) {
        RUN(used, 37);
        resume(used, original);
        assert_go_on_alike(original, used, leg, 50);
        lose_readings(used, &losses);
    }
    close_loop(used);
    close_loop(original);
}
END_TEST

START_TEST(a_limit_that_cannot_be_met_resumes)
{
    loop *const original = open_loop(full_design(_i * SOFO_METHOD_PREDICTIVE));
    loop *const resumed = open_loop(original->design);
    const double *const lower = VALUES(0.95, 0.95, 1.5);
    const double *const upper = VALUES(2, 2, 2);
    int32_t states[LOOP_OUTPUTS];
    ASSERT_OK(original->controller, sofo_set_limits(original->controller, lower, upper));
    ASSERT_OK(resumed->controller, sofo_set_limits(resumed->controller, lower, upper));
    RUN(original, 2000);
    resume(resumed, original);
    ASSERT_OK(resumed->controller, sofo_get_limit_report(resumed->controller, states, NULL, NULL));
    ck_assert_int_eq(states[2], SOFO_LIMIT_UNMET);
    assert_go_on_alike(original, resumed, 1, 200);
    close_loop(resumed);
    close_loop(original);
}
END_TEST

START_TEST(a_reset_controller_equals_a_new_one_at_its_setpoint)
{
    loop *const used = open_loop(full_design(_i));
    loop *const fresh = open_loop(full_design(_i));
    double u[LOOP_INPUTS];
    rng losses = {2};
    lose_readings(used, &losses);
    RUN(used, 501);
    ASSERT_OK(used->controller, sofo_get_setpoint(used->controller, u));
    ASSERT_OK(used->controller, sofo_reset(used->controller));
    ASSERT_OK(fresh->controller, sofo_set_setpoint(fresh->controller, u));
    fresh->plant = used->plant;
    ASSERT_SAME_STATE(used->controller, fresh->controller);
    assert_go_on_alike(used, fresh, 3, 300);
    close_loop(fresh);
    close_loop(used);
}
END_TEST

Suite *make_suite(void)
{
    Suite *const suite = suite_create("resume");
    TCase *const tests = add_case(suite, "resume");
    tcase_add_loop_test(tests, every_combination_of_stages_resumes, 0, LOOP_METHODS);
    tcase_add_loop_test(tests, a_new_controller_can_take_over_at_every_step, 0, FULL_DESIGNS);
    tcase_add_loop_test(tests, a_used_controller_resumes_as_a_new_one_does, 0, FULL_DESIGNS);
    tcase_add_loop_test(tests, a_limit_that_cannot_be_met_resumes, 0, 2);
    tcase_add_loop_test(tests, a_reset_controller_equals_a_new_one_at_its_setpoint, 0,
                        FULL_DESIGNS);
    return suite;
}
