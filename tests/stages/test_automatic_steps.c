/* Step sizes from curvature: stable, and blind to units. */
#include "linear_loop.h"

/* Two inverters, with inputs in `unit` per unit and outputs in `volt` per unit. */
static void build_feeder(loop *plant, double unit, double volt, double cost)
{
    const double c[] = {0.3, 0.2, 0.3, 0.2, 0.3, 0.2, 0.7, 0.6};
    *plant = (loop){.n = 4, .m = 2, .offset = {volt, volt}, .shortfall = {0.6, 0, 0.6, 0}};
    for (size_t k = 0; k < LENGTH(c); ++k) {
        plant->c[k] = c[k] * volt / unit;
    }
    sofo_controller *const k = attach(plant);
    const double w = cost / (unit * unit);
    const double v = cost / (volt * volt);
    ASSERT_OK(k, sofo_set_input_quadratic(k, VALUES(4 * w, w, 4 * w, w),
                                          VALUES(0.1 * unit, 0, 0.1 * unit, 0)));
    ASSERT_OK(k, sofo_set_output_quadratic(k, VALUES(v, v), VALUES(volt, volt)));
    ASSERT_OK(k, sofo_set_projection_inverters(k, NULL, VALUES(0.1 * unit, 0.1 * unit), NULL, NULL,
                                               VALUES(0.1 * unit, 0.1 * unit)));
    ASSERT_OK(
        k, sofo_set_limits(k, VALUES(0.95 * volt, 0.95 * volt), VALUES(1.05 * volt, 1.05 * volt)));
    ASSERT_OK(k, sofo_set_limit_risk(k, 0.01));
}

START_TEST(watts_kilowatts_and_per_unit_give_one_trajectory)
{
    const double unit = _i ? 1e7 : 1e4;
    loop per_unit;
    loop scaled;
    build_feeder(&per_unit, 1.0, 1.0, 1.0);
    build_feeder(&scaled, unit, _i ? 12660.0 : 12.66, unit * unit);
    for (int k = 0; k < 3000; ++k) {
        run(&per_unit, 1);
        run(&scaled, 1);
        for (size_t i = 0; i < 4; ++i) {
            ASSERT_NEAR(scaled.u[i] / unit, per_unit.u[i], 1e-10);
        }
    }
    ck_assert_double_gt(run(&per_unit, 100).multipliers[1], 0.0);
    sofo_destroy(per_unit.controller);
    sofo_destroy(scaled.controller);
}
END_TEST

/* Each unit minds its own curtailment in proportion to its size, so curvatures differ a
 * millionfold. */
START_TEST(five_kilowatts_and_five_megawatts_converge_together)
{
    const double sizes[] = {5.0, 5.0, 5000.0, 5000.0};
    loop plant = {.n = 4, .m = 2, .c = {8e-3, 3e-3, 1e-5, 1e-5, 1e-5, 1e-5, 1e-5, 1e-5}};
    double w[4];
    for (size_t i = 0; i < 4; ++i) {
        w[i] = 1.0 / (sizes[i] * sizes[i]);
    }
    const double t[] = {5.0, 0.0, 5000.0, 0.0};
    sofo_controller *const c = attach(&plant);
    ASSERT_OK(c, sofo_set_input_quadratic(c, w, t));
    ASSERT_OK(c, sofo_set_output_quadratic(c, VALUES(100, 100), NULL));
    ASSERT_OK(c, sofo_set_projection_inverters(c, NULL, NULL, NULL, NULL, VALUES(3.0, 3000.0)));
    run(&plant, 100);
    answer(&plant);

    /* On its circle, each unit's gradient points straight at the center. */
    double alphas[4];
    ASSERT_OK(c, sofo_get_step_sizes(c, alphas));
    for (size_t p = 0; p < 4; p += 2) {
        double g[2];
        for (size_t i = p; i < p + 2; ++i) {
            g[i - p] = 2 * w[i] * (plant.u[i] - t[i]) +
                       200 * (plant.c[i] * plant.y[0] + plant.c[4 + i] * plant.y[1]);
        }
        ASSERT_NEAR(hypot(plant.u[p], plant.u[p + 1]), 0.6 * sizes[p], 1e-12);
        ASSERT_NEAR(atan2(-g[1], -g[0]), atan2(plant.u[p + 1], plant.u[p]), 1e-9);
        ck_assert_double_eq(alphas[p], alphas[p + 1]);
    }
    sofo_destroy(c);
}
END_TEST

/* Power iteration on alpha H. The stability limit is from Levin and May (1976). */
START_TEST(steps_use_a_fair_share_of_the_stability_limit)
{
    loop plant = {.n = 6, .m = 5, .delay = (size_t)_i, .random = {(uint64_t)_i}};
    double w[MOST];
    double v[MOST];
    double alphas[MOST];
    random_fill(&plant.random, 30, _i % 2 ? -3.0 : 0.0, 3.0, plant.c);
    random_fill(&plant.random, 6, 0.5, 2.0, w);
    random_fill(&plant.random, 5, -1.0, 1.0, plant.offset);
    sofo_controller *const c = attach(&plant);
    ASSERT_OK(c, sofo_set_input_quadratic(c, w, NULL));
    ASSERT_OK(c, sofo_set_output_quadratic(c, NULL, NULL));
    ASSERT_OK(c, sofo_get_step_sizes(c, alphas));

    double largest = 0.0;
    random_fill(&plant.random, 6, -1.0, 1.0, v);
    for (int k = 0; k < 500; ++k) {
        double product[MOST];
        double square = 0.0;
        for (size_t i = 0; i < 6; ++i) {
            product[i] = 2 * w[i] * v[i];
            for (size_t entry = 0; entry < 30; ++entry) {
                product[i] += 2 * plant.c[entry / 6 * 6 + i] * plant.c[entry] * v[entry % 6];
            }
            product[i] *= alphas[i];
            square += product[i] * product[i];
        }
        largest = sqrt(square);
        for (size_t i = 0; i < 6; ++i) {
            v[i] = product[i] / largest;
        }
    }
    const double share = largest / (2 * sin(acos(-1.0) / (4.0 * _i + 2.0)));
    ck_assert_double_le(share, 0.25 + 1e-9);
    ck_assert_double_ge(share, _i % 2 ? 0.06 : 0.24);

    run(&plant, 60000);
    const tally last = run(&plant, 100);
    ASSERT_CLOSE(5, last.least_y, last.most_y, 1e-8);
    sofo_destroy(c);
}
END_TEST

START_TEST(an_agent_that_overdelivers_threefold_is_stable)
{
    loop plant = {.n = 1, .m = 1, .c = {1.0}};
    sofo_controller *const c = attach(&plant);
    ASSERT_OK(c, sofo_set_input_quadratic(c, NULL, VALUES(6.0)));
    for (int k = 0; k < 200; ++k) {
        plant.x[0] = plant.y[0] = 3.0 * plant.u[0];
        advance(&plant);
    }
    ASSERT_NEAR(plant.u[0], 2.0, 1e-9);
    sofo_destroy(c);
}
END_TEST

static int32_t steep_gradient(void *user, uint64_t step, size_t n, const double *at,
                              double *gradient)
{
    (void)user, (void)step, (void)n;
    gradient[0] = 1000.0 * (at[0] - 3.0);
    return 0;
}

START_TEST(a_callback_needs_its_curvature_stated)
{
    loop plant = {.n = 1, .m = 1, .c = {2.0}};
    sofo_controller *const c = attach(&plant);
    ASSERT_OK(c, sofo_set_output_gradient(c, steep_gradient, NULL));
    ASSERT_REFUSED(c, sofo_step_measured(c, plant.x, plant.y), SOFO_ERROR_NOT_CONFIGURED,
                   "curvature of the output");
    ASSERT_OK(c, sofo_set_curvature(c, NULL, VALUES(1000.0)));
    run(&plant, 60);
    ASSERT_NEAR(plant.u[0], 1.5, 1e-9);
    sofo_destroy(c);
}
END_TEST

START_TEST(steps_follow_changes_of_the_problem)
{
    loop plant = {.n = 2, .m = 1};
    double alphas[2];
    sofo_controller *const c = attach(&plant);
    ASSERT_OK(c, sofo_set_input_quadratic(c, VALUES(1, 10), NULL));
    ASSERT_OK(c, sofo_set_output_quadratic(c, NULL, NULL));
    ASSERT_OK(c, sofo_get_step_sizes(c, alphas));
    ASSERT_CLOSE(2, alphas, VALUES(0.5 / 2, 0.5 / 20), 1e-4);
    ASSERT_OK(c, sofo_set_input_quadratic(c, VALUES(2, 10), NULL));
    ASSERT_OK(c, sofo_get_step_sizes(c, alphas));
    ASSERT_CLOSE(2, alphas, VALUES(0.5 / 4, 0.5 / 20), 1e-4);
    ASSERT_OK(c, sofo_set_sensitivity_dense(c, VALUES(1, 0)));
    ASSERT_OK(c, sofo_get_step_sizes(c, alphas));
    ASSERT_CLOSE(2, alphas, VALUES(0.5 / 6, 0.5 / 20), 1e-4);
    ASSERT_OK(c, sofo_set_projection_ball(c, NULL, 1.0));
    ASSERT_OK(c, sofo_get_step_sizes(c, alphas));
    ASSERT_CLOSE(2, alphas, VALUES(0.5 / 20, 0.5 / 20), 1e-4);
    sofo_destroy(c);
}
END_TEST

Suite *make_suite(void)
{
    Suite *const suite = suite_create("automatic steps");
    TCase *const tests = add_case(suite, "automatic steps");
    tcase_add_loop_test(tests, watts_kilowatts_and_per_unit_give_one_trajectory, 0, 2);
    tcase_add_test(tests, five_kilowatts_and_five_megawatts_converge_together);
    tcase_add_loop_test(tests, steps_use_a_fair_share_of_the_stability_limit, 0, 10);
    tcase_add_test(tests, an_agent_that_overdelivers_threefold_is_stable);
    tcase_add_test(tests, a_callback_needs_its_curvature_stated);
    tcase_add_test(tests, steps_follow_changes_of_the_problem);
    return suite;
}
