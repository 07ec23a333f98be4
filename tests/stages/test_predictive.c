/* The predictive method in closed loop, against closed forms and optimality conditions. */
#include "linear_loop.h"

static sofo_controller *attach_predictive(loop *plant)
{
    sofo_controller *const c = attach(plant);
    ASSERT_OK(c, sofo_set_method(c, SOFO_METHOD_PREDICTIVE));
    return c;
}

static int32_t state_of(const loop *plant, size_t output)
{
    int32_t states[MOST];
    ASSERT_OK(plant->controller, sofo_get_limit_report(plant->controller, states, NULL, NULL));
    return states[output];
}

/* Two units of 10 that would give all, under y <= 0. */
static sofo_controller *attach_limiter(loop *plant)
{
    sofo_controller *const c = attach_predictive(plant);
    ASSERT_OK(c, sofo_set_input_quadratic(c, NULL, VALUES(10, 10)));
    ASSERT_OK(c, sofo_set_projection_box(c, VALUES(0, 0), VALUES(10, 10)));
    ASSERT_OK(c, sofo_set_limits(c, NULL, VALUES(0)));
    return c;
}

START_TEST(a_limit_holds_one_step_after_it_is_read)
{
    loop plant = {.n = 2, .m = 1, .c = {1, 1}, .offset = {-12}, .delay = 3 * (size_t)_i};
    sofo_controller *const c = attach_limiter(&plant);
    ck_assert_double_le(run(&plant, 30).most_y[0], 1e-4);
    plant.offset[0] = -4;
    run(&plant, 1 + plant.delay);
    const tally after = run(&plant, 20);
    ASSERT_CLOSE(2, after.u, VALUES(2, 2), 1e-4);
    ASSERT_NEAR(after.most_y[0], 0, 1e-4);
    ASSERT_NEAR(run(&plant, 1).multipliers[0], 16, 1e-3);
    sofo_destroy(c);
}
END_TEST

static int32_t clamp_to_one(void *user, uint64_t step, size_t n, const double *point, double *out)
{
    (void)user;
    (void)step;
    for (size_t i = 0; i < n; ++i) {
        out[i] = fmin(fmax(point[i], -1), 1);
    }
    return 0;
}

enum { BOX, CALLBACK, BALL, INVERTERS, SHAPES };

/* Sets the shape, all of size 1, and projects `point` onto it. */
static void project(sofo_controller *c, int shape, double *point)
{
    double lower[MOST];
    double upper[MOST];
    fill(MOST, -1, lower);
    fill(MOST, 1, upper);
    if (shape == BOX || shape == CALLBACK) {
        ASSERT_OK(c, shape == BOX ? sofo_set_projection_box(c, lower, upper)
                                  : sofo_set_projection(c, clamp_to_one, NULL));
        clamp_to_one(NULL, 0, MOST, point, point);
        return;
    }
    ASSERT_OK(c, shape == BALL ? sofo_set_projection_ball(c, NULL, 1)
                               : sofo_set_projection_inverters(c, lower, NULL, NULL, NULL, upper));
    const size_t block = shape == BALL ? MOST : 2;
    for (size_t first = 0; first < MOST; first += block) {
        double length = 0;
        for (size_t i = first; i < first + block; ++i) {
            length = hypot(length, point[i]);
        }
        for (size_t i = first; i < first + block; ++i) {
            point[i] /= fmax(length, 1);
        }
    }
}

/* Zero meets the limits. The last two rows repeat the first two. */
START_TEST(the_multipliers_prove_the_setpoint_optimal)
{
    loop plant = {.n = MOST, .m = MOST, .random = {(uint64_t)_i}};
    const double output_weight = _i / SHAPES % 2;
    double targets[MOST], prices[MOST], lower[MOST], upper[MOST], weights[MOST], moved[MOST] = {0};
    random_fill(&plant.random, 6 * MOST, -1, 1, plant.c);
    memcpy(plant.c + 6 * MOST, plant.c, 2 * MOST * sizeof *plant.c);
    random_fill(&plant.random, MOST, -2, 2, targets);
    random_fill(&plant.random, MOST, -1, 1, prices);
    fill(MOST, -0.2, lower);
    fill(MOST, 0.3, upper);
    fill(MOST, output_weight, weights);
    sofo_controller *const c = attach_predictive(&plant);
    ASSERT_OK(c, sofo_set_input_quadratic(c, NULL, targets));
    ASSERT_OK(c, sofo_set_input_prices(c, prices));
    ASSERT_OK(c, output_weight > 0 ? sofo_set_output_quadratic(c, weights, NULL) : SOFO_OK);
    ASSERT_OK(c, sofo_set_limits(c, lower, upper));
    project(c, _i % SHAPES, moved);
    run(&plant, 200);

    const tally end = run(&plant, 1);
    for (size_t i = 0; i < MOST; ++i) {
        moved[i] = end.u[i] - 0.1 * (2 * (end.u[i] - targets[i]) + prices[i]);
    }
    for (size_t j = 0; j < MOST; ++j) {
        const double lambda = end.multipliers[j];
        const double within = fmin(fmax(end.y[j], lower[j]), upper[j]);
        ASSERT_NEAR(end.y[j], lambda > 0 ? upper[j] : lambda < 0 ? lower[j] : within, 1e-5);
        for (size_t i = 0; i < MOST; ++i) {
            moved[i] -= 0.1 * plant.c[j * MOST + i] * (lambda + 2 * output_weight * end.y[j]);
        }
    }
    project(c, _i % SHAPES, moved);
    ASSERT_CLOSE(MOST, end.u, moved, 1e-3);
    sofo_destroy(c);
}
END_TEST

START_TEST(prices_alone_serve_the_dearer_load_first)
{
    loop plant = {.n = 2, .m = 1, .c = {1, 1}, .offset = {-8000}};
    sofo_controller *const c = attach_predictive(&plant);
    ASSERT_OK(c, sofo_set_input_prices(c, VALUES(-2e-3, -1e-3)));
    ASSERT_OK(c, sofo_set_projection_box(c, VALUES(0, 0), VALUES(11000, 5600)));
    ASSERT_OK(c, sofo_set_limits(c, NULL, VALUES(0)));
    run(&plant, 15);
    ASSERT_CLOSE(2, plant.u, VALUES(8000, 0), 1e-4);
    sofo_destroy(c);
}
END_TEST

START_TEST(a_magnitude_limit_holds_in_both_directions)
{
    loop plant = {.n = 2, .m = 2, .c = {1, 0, 0, 1}};
    const size_t pair[] = {0, 1};
    sofo_controller *const c = attach_predictive(&plant);
    ASSERT_OK(c, sofo_set_input_quadratic(c, NULL, NULL));
    ASSERT_OK(c, sofo_set_magnitude_limits(c, 1, pair, pair + 1, VALUES(5)));
    for (int sign = -1; sign <= 1; sign += 2) {
        plant.offset[0] = 8 * sign;
        plant.offset[1] = 6;
        run(&plant, 20);
        ASSERT_CLOSE(2, plant.y, VALUES(4 * sign, 3), 1e-3);
        ck_assert(state_of(&plant, 0) == SOFO_LIMIT_BINDING &&
                  state_of(&plant, 1) == SOFO_LIMIT_BINDING);
    }
    sofo_destroy(c);
}
END_TEST

START_TEST(a_limit_is_unmet_only_while_it_is_out_of_reach)
{
    loop plant = {.n = 2, .m = 1, .c = {1, 0}, .offset = {3}};
    sofo_controller *const c = attach_limiter(&plant);
    run(&plant, 100);
    ASSERT_CLOSE(2, plant.u, VALUES(0, 10), 1e-6);
    ck_assert_int_eq(state_of(&plant, 0), SOFO_LIMIT_UNMET);
    plant.offset[0] = -3;
    run(&plant, 3);
    ASSERT_CLOSE(2, plant.u, VALUES(3, 10), 1e-4);
    ck_assert_int_eq(state_of(&plant, 0), SOFO_LIMIT_BINDING);
    sofo_destroy(c);
}
END_TEST

START_TEST(a_risk_holds_under_noise_and_shortfall)
{
    loop plant = {.n = 2, .m = 1, .c = {1, 1}, .offset = {-8}, .shortfall = {1, 0.3}, .noise = 0.2};
    sofo_controller *const c = attach_limiter(&plant);
    ASSERT_OK(c, sofo_set_limit_risk(c, 0.05));
    size_t outside = 0;
    for (int step = 0; step < 4000; ++step) {
        outside += run(&plant, 1).y[0] > 0;
    }
    ck_assert_uint_le(outside, 400);
    ck_assert_uint_ge(outside, 80);
    sofo_destroy(c);
}
END_TEST

START_TEST(a_plant_that_answers_otherwise_settles)
{
    const double factor = _i == 0 ? 0.4 : 3;
    loop plant = {.n = 2, .m = 1, .c = {1, 1}, .offset = {-6}};
    sofo_controller *const c = attach_limiter(&plant);
    fill(2, factor, plant.c);
    for (int leg = 0; leg < 6; ++leg) {
        plant.offset[0] = leg % 2 == 0 ? -6 : -4;
        run(&plant, 60);
        ASSERT_NEAR(plant.y[0], 0, 1e-2);
    }
    sofo_destroy(c);
}
END_TEST

START_TEST(a_late_output_settles_whether_stated_or_not)
{
    enum { LAG = 4 };
    loop plant = {.n = 2, .m = 1, .c = {1, 1}};
    sofo_controller *const c = attach_limiter(&plant);
    ASSERT_OK(c, sofo_set_output_delays(c, _i == 0 ? NULL : (const size_t[]){LAG}));
    double past[LAG];
    fill(LAG, plant.offset[0] = -12, past);
    for (size_t step = 0; step < 200; ++step) {
        answer(&plant);
        const double now = plant.y[0];
        plant.y[0] = past[step % LAG];
        past[step % LAG] = now;
        advance(&plant);
    }
    ASSERT_CLOSE(LAG, past, (const double[LAG]){0}, 1e-2);
    sofo_destroy(c);
}
END_TEST

/* Output j is x[j] + x[j + 1] / 4 round a ring, so that all limits bind at x = 0.8. */
START_TEST(many_limits_bind_with_or_without_a_work_limit)
{
    enum { MANY = 700 };
    static size_t starts[MANY + 1], columns[2 * MANY];
    static double values[2 * MANY], u[MANY], y[MANY];
    const size_t n = _i == 0 ? MANY : 40;
    for (size_t j = 0; j < n; ++j) {
        const size_t own = 2 * j + (j == n - 1);
        starts[j + 1] = 2 * j + 2;
        columns[own] = j;
        columns[own ^ 1] = (j + 1) % n;
        values[own] = 1;
        values[own ^ 1] = 0.25;
    }
    sofo_controller *const c = new_controller(n, n);
    ASSERT_OK(c, sofo_set_method(c, SOFO_METHOD_PREDICTIVE));
    ASSERT_OK(c, sofo_set_step_size_auto(c));
    ASSERT_OK(c, sofo_set_sensitivity_sparse(c, starts, columns, values));
    fill(n, 1, y);
    ASSERT_OK(c, sofo_set_limits(c, NULL, y));
    fill(n, 2, y);
    ASSERT_OK(c, sofo_set_input_quadratic(c, NULL, y));
    ASSERT_OK(c, _i == 0 ? SOFO_OK : sofo_set_work_limit(c, 1));
    fill(n, 0, u);
    for (int step = 0; step < (_i == 0 ? 4 : 60); ++step) {
        size_t rounds = 0;
        for (size_t j = 0; j < n; ++j) {
            y[j] = u[j] + 0.25 * u[(j + 1) % n];
        }
        ASSERT_OK(c, sofo_step_measured(c, u, y));
        ASSERT_OK(c, sofo_get_setpoint(c, u));
        ASSERT_OK(c, sofo_get_work(c, &rounds, NULL));
        ASSERT(_i == 0 || rounds <= 1, "a step took %zu rounds", rounds);
    }
    fill(n, 0.8, y);
    ASSERT_CLOSE(n, u, y, 1e-3);
    sofo_destroy(c);
}
END_TEST

START_TEST(a_cap_neither_winds_up_nor_stays_down)
{
    loop plant = {.n = 1, .m = 1, .c = {1}};
    sofo_controller *const c = attach(&plant);
    ASSERT_OK(c, sofo_set_method(c, _i));
    ASSERT_OK(c, sofo_set_input_quadratic(c, NULL, VALUES(4000)));
    ASSERT_OK(c, sofo_set_headroom(c, VALUES(100)));
    for (int step = 0; step < 100; ++step) {
        plant.x[0] = plant.y[0] = fmin(plant.u[0], 200);
        advance(&plant);
    }
    ck_assert(plant.u[0] > 200 && plant.u[0] <= 300);
    run(&plant, 12);
    ASSERT_NEAR(plant.u[0], 4000, 0.02);
    sofo_destroy(c);
}
END_TEST

START_TEST(chargers_share_whole_amperes_and_wait_before_a_restart)
{
    loop plant = {.n = 3, .m = 1, .c = {1, 1, 1}, .offset = {-14}};
    const double *const most = VALUES(16, 16, 16);
    sofo_controller *const c = attach_predictive(&plant);
    ASSERT_OK(c, sofo_set_input_quadratic(c, NULL, most));
    ASSERT_OK(c, sofo_set_projection_box(c, VALUES(0, 0, 0), most));
    ASSERT_OK(c, sofo_set_limits(c, NULL, VALUES(0)));
    ASSERT_OK(c, sofo_set_levels(c, VALUES(6, 6, 6), VALUES(1, 1, 1)));
    ASSERT_OK(c, sofo_set_dwell(c, (const size_t[]){20, 20, 20}));
    ck_assert_double_le(run(&plant, 50).most_y[0], 0);
    const double *const u = plant.u;
    ck_assert(u[0] + u[1] + u[2] == 14 && u[0] * u[0] + u[1] * u[1] + u[2] * u[2] == 2 * 7 * 7);
    plant.offset[0] = -2;
    run(&plant, 2);
    ASSERT_SETPOINT(c, 0, 0, 0);
    plant.offset[0] = -60;
    ck_assert_double_eq(run(&plant, 15).most_y[0], 16 - 60); /* Only the third may start. */
    run(&plant, 10);
    ASSERT_SETPOINT(c, 16, 16, 16);
    sofo_destroy(c);
}
END_TEST

Suite *make_suite(void)
{
    Suite *const suite = suite_create("predictive");
    TCase *const tests = add_case(suite, "predictive");
    tcase_add_loop_test(tests, a_limit_holds_one_step_after_it_is_read, 0, 2);
    tcase_add_loop_test(tests, the_multipliers_prove_the_setpoint_optimal, 0, 4 * SHAPES);
    tcase_add_test(tests, prices_alone_serve_the_dearer_load_first);
    tcase_add_test(tests, a_magnitude_limit_holds_in_both_directions);
    tcase_add_test(tests, a_limit_is_unmet_only_while_it_is_out_of_reach);
    tcase_add_test(tests, a_risk_holds_under_noise_and_shortfall);
    tcase_add_loop_test(tests, a_plant_that_answers_otherwise_settles, 0, 2);
    tcase_add_loop_test(tests, a_late_output_settles_whether_stated_or_not, 0, 2);
    tcase_add_loop_test(tests, many_limits_bind_with_or_without_a_work_limit, 0, 2);
    tcase_add_loop_test(tests, a_cap_neither_winds_up_nor_stays_down, 0,
                        SOFO_METHOD_PREDICTIVE + 1);
    tcase_add_test(tests, chargers_share_whole_amperes_and_wait_before_a_restart);
    return suite;
}
