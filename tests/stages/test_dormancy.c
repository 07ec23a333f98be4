/* Agents that have long given nothing, under the methods that step by the ratios. */
#include "support.h"

static const int32_t methods[] = {SOFO_METHOD_STOCHASTIC, SOFO_METHOD_DENOISED};

/* A battery behind a meter that reads what it gives less the load. */
typedef struct site {
    sofo_controller *controller;
    sofo_controller *coordinator; /* NULL unless the controller is a local one */
    double load;
    double refused; /* the sign of the setpoints that it does not answer, or 0 */
    bool gone;
    double dead_zone;
    double noise;
    rng random;
    double u, x;
} site;

static void set_battery(sofo_controller *c)
{
    ASSERT_OK(c, sofo_set_input_quadratic(c, VALUES(0.01), NULL));
    ASSERT_OK(c, sofo_set_projection_box(c, VALUES(-3000), VALUES(3000)));
}

static sofo_controller *new_central(int32_t method)
{
    sofo_controller *const c = new_controller(1, 1);
    set_battery(c);
    ASSERT_OK(c, sofo_set_sensitivity_dense(c, VALUES(1)));
    ASSERT_OK(c, sofo_set_output_quadratic(c, NULL, NULL));
    ASSERT_OK(c, sofo_set_step_size_auto(c));
    ASSERT_OK(c, sofo_set_method(c, method));
    return c;
}

static void run(site *home, size_t steps)
{
    sofo_controller *const c = home->controller;
    for (size_t k = 0; k < steps; ++k) {
        const double u = home->u;
        home->x = home->gone || u * home->refused > 0.0 || fabs(u) < home->dead_zone ? 0.0 : u;
        const double x = home->x + home->noise * random_normal(&home->random);
        const double y = home->x - home->load + home->noise * random_normal(&home->random);
        if (home->coordinator != NULL) {
            double signal;
            ASSERT_OK(home->coordinator, sofo_step_coordinator(home->coordinator, &u, &y, &signal));
            ASSERT_OK(c, sofo_step_local(c, &x, &signal));
        } else {
            ASSERT_OK(c, sofo_step_measured(c, &x, &y));
        }
        ASSERT_OK(c, sofo_get_setpoint(c, &home->u));
    }
}

/* It works for a while, and then refuses that way, until the load turns round. */
static void refuse_and_turn(site *home, double way, size_t worked, size_t refused)
{
    home->load = 1000.0 * way;
    run(home, worked);
    home->refused = way;
    run(home, refused);
    ASSERT(home->x == 0.0 && fabs(home->u) < 2000.0, "the setpoint is %g", home->u);
    home->load = -600.0 * way;
}

START_TEST(a_full_or_empty_battery_answers_again)
{
    static const size_t spells[][2] = {{0, 30}, {0, 5000}, {2000, 400}};
    static const double meters[][3] = {/* noise, dead zone, deadband */
                                       {0, 0, 0},
                                       {10, 0, 0},
                                       {10, 0, 40},
                                       {0, 100, 0},
                                       {10, 100, 150}};
    for (size_t k = 0; k < LENGTH(spells) * LENGTH(meters); ++k) {
        const size_t *const spell = spells[k % LENGTH(spells)];
        const double *const meter = meters[k / LENGTH(spells)];
        site home = {
            .controller = new_central(methods[_i % 2]), .noise = meter[0], .dead_zone = meter[1]};
        ASSERT_OK(home.controller, sofo_set_deadband(home.controller, &meter[2]));
        refuse_and_turn(&home, _i < 2 ? -1.0 : 1.0, spell[0], spell[1]);
        /* Noise that no deadband states is told from a small answer only over five memories. */
        run(&home, meter[0] > meter[2] ? 1000 : _i % 2 ? 70 : 40);
        ASSERT_NEAR(home.x, home.load / 1.01, 0.05);
        sofo_destroy(home.controller);
    }
}
END_TEST

START_TEST(so_does_one_with_a_local_controller)
{
    site home = {.controller = new_controller(1, 0),
                 .coordinator = new_central(SOFO_METHOD_STOCHASTIC)};
    set_battery(home.controller);
    ASSERT_OK(home.controller, sofo_set_step_size(home.controller, 0.1));
    refuse_and_turn(&home, -1.0, _i ? 1000 : 0, 1000);
    run(&home, 40);
    ASSERT_NEAR(home.x, 600.0 / 1.01, 0.01);
    sofo_destroy(home.controller);
    sofo_destroy(home.coordinator);
}
END_TEST

/* The export limit is unmet, and its multiplier frozen, when the import limit takes over. */
START_TEST(so_does_one_that_serves_limits)
{
    site home = {.controller = new_central(methods[_i])};
    sofo_controller *const c = home.controller;
    ASSERT_OK(c, sofo_set_output_gradient(c, NULL, NULL));
    ASSERT_OK(c, sofo_set_limits(c, VALUES(-50), VALUES(50)));
    home.refused = -1.0;
    home.load = -1000.0;
    run(&home, 1000);
    int32_t state;
    ASSERT_OK(c, sofo_get_limit_report(c, &state, NULL, NULL));
    ck_assert_int_eq(state, SOFO_LIMIT_UNMET);
    home.load = 600.0;
    run(&home, 250);
    ASSERT_NEAR(home.x, 550.0, 0.01);
    sofo_destroy(c);
}
END_TEST

/* The first move, about 300, ends inside the zone. */
START_TEST(an_agent_leaves_a_dead_zone_that_nobody_stated)
{
    site home = {.controller = new_central(methods[_i]), .load = 600.0, .dead_zone = 500.0};
    run(&home, 200);
    ASSERT_NEAR(home.x, 600.0 / 1.01, 0.01);
    sofo_destroy(home.controller);
}
END_TEST

START_TEST(an_agent_that_is_gone_is_asked_for_no_more_than_would_help)
{
    site home = {.controller = new_central(methods[_i % 2]), .load = 600.0};
    run(&home, _i < 2 ? 0 : 1000);
    home.gone = true;
    for (int k = 0; k < 5000; ++k) {
        run(&home, 1);
        ASSERT(home.u > 0.0 && home.u < 600.0, "the setpoint is %g", home.u);
    }
    ASSERT_NEAR(home.u, 600.0 / 1.01, 1e-3);
    sofo_destroy(home.controller);
}
END_TEST

/* With n agents that are each on with the chance p, (sum x - 1)^2 is least at 1 / (1 + (n-1) p). */
START_TEST(agents_that_answer_at_random_are_not_biased)
{
    enum { N = 10, STEPS = 20000, FIRST = 4000 };
    const double chance = _i < 2 ? 0.5 : 0.25;
    rng random = {3};
    double u[N] = {0};
    double x[N];
    double mean = 0.0;
    sofo_controller *const c = new_controller(N, 1);
    fill(N, 1.0, x);
    ASSERT_OK(c, sofo_set_sensitivity_dense(c, x));
    ASSERT_OK(c, sofo_set_output_quadratic(c, NULL, VALUES(1)));
    ASSERT_OK(c, sofo_set_step_size(c, 0.002));
    ASSERT_OK(c, sofo_set_method(c, methods[_i % 2]));
    for (int k = 0; k < STEPS; ++k) {
        double y = 0.0;
        for (size_t i = 0; i < N; ++i) {
            x[i] = random_uniform(&random, 0.0, 1.0) < chance ? u[i] : 0.0;
            y += x[i];
            mean += k >= FIRST ? u[i] / (N * (STEPS - FIRST)) : 0.0;
        }
        ASSERT_OK(c, sofo_step_measured(c, x, &y));
        ASSERT_OK(c, sofo_get_setpoint(c, u));
    }
    ASSERT_NEAR(mean * (1.0 + (N - 1) * chance), 1.0, 0.015);
    sofo_destroy(c);
}
END_TEST

/* As in the paper's table, where some laws have a mean of 0. */
START_TEST(an_agent_that_scatters_near_zero_takes_the_papers_step)
{
    rng random = {5};
    double u = 1.0;
    sofo_controller *const c = new_controller(1, 0);
    ASSERT_OK(c, sofo_set_input_quadratic(c, NULL, VALUES(1)));
    ASSERT_OK(c, sofo_set_step_size(c, 0.1));
    ASSERT_OK(c, sofo_set_setpoint(c, &u));
    for (int k = 0; k < 3000; ++k) {
        const double ratio = random_uniform(&random, _i ? 0.0 : -0.3, 0.3);
        const double x = ratio * u;
        const double expected = u - 0.1 * ratio * 2.0 * (x - 1.0);
        ASSERT_OK(c, sofo_step_measured(c, &x, NULL));
        ASSERT_OK(c, sofo_get_setpoint(c, &u));
        ASSERT_NEAR(u, expected, 1e-12);
    }
    sofo_destroy(c);
}
END_TEST

Suite *make_suite(void)
{
    Suite *const suite = suite_create("dormancy");
    TCase *const tests = add_case(suite, "dormancy");
    tcase_add_loop_test(tests, a_full_or_empty_battery_answers_again, 0, 4);
    tcase_add_loop_test(tests, so_does_one_with_a_local_controller, 0, 2);
    tcase_add_loop_test(tests, so_does_one_that_serves_limits, 0, 2);
    tcase_add_loop_test(tests, an_agent_leaves_a_dead_zone_that_nobody_stated, 0, 2);
    tcase_add_loop_test(tests, an_agent_that_is_gone_is_asked_for_no_more_than_would_help, 0, 4);
    tcase_add_loop_test(tests, agents_that_answer_at_random_are_not_biased, 0, 4);
    tcase_add_loop_test(tests, an_agent_that_scatters_near_zero_takes_the_papers_step, 0, 2);
    return suite;
}
