/* The toy problem's exact answers against brute force, and the controller against those answers. */
#include "suites.h"

#include "loop.h"
#include "random.h"

/* Simpson's rule over phi, which is exact for a quadratic. */
static double expected_cost(const toy *problem, const double w[2], double u_1, double u_2)
{
    const double weights[] = {1.0 / 6, 4.0 / 6, 1.0 / 6};
    double cost = 0.0;
    for (int node = 0; node < 3; node++) {
        const double y_1 = problem->c[0] * (node / 2.0) * u_1 + w[0];
        const double y_2 = problem->c[1] * (node / 2.0) * u_2 + w[1];
        cost += weights[node] * (y_1 * y_1 + y_2 * y_2);
    }
    return cost;
}

START_TEST(no_point_of_the_ball_beats_the_optimizer)
{
    int on_the_edge = 0;
    for (uint64_t seed = 0; seed < 40; seed++) {
        const toy problem = toy_drawn(TOY_WAVES, 0.0, seed);
        double w[2];
        double u[2];
        toy_disturbance(&problem, seed * TOY_STEPS / 40, w);
        toy_optimizer(&problem, w, u);
        double least = INFINITY;
        for (int ring = 0; ring <= 30; ring++) {
            for (int degrees = 0; degrees < 360; degrees++) {
                const double radius = TOY_RADIUS * ring / 30;
                least = fmin(least, expected_cost(&problem, w, radius * cos(degrees * PI / 180),
                                                  radius * sin(degrees * PI / 180)));
            }
        }
        ck_assert(hypot(u[0], u[1]) < TOY_RADIUS + 1e-9);
        ck_assert(expected_cost(&problem, w, u[0], u[1]) < least + 1e-9);
        on_the_edge += hypot(u[0], u[1]) > TOY_RADIUS - 1e-9;
    }
    ck_assert(on_the_edge >= 5 && on_the_edge <= 35);
}
END_TEST

START_TEST(the_constants_match_sampled_gradients)
{
    enum { SAMPLES = 200000 };
    const toy problem = toy_reference(TOY_STILL, 0.5);
    double w[2];
    double u[2];
    toy_disturbance(&problem, 0, w);
    toy_optimizer(&problem, w, u);

    uint64_t random = 1;
    double slope[2] = {0};
    double squared_slope[2] = {0};
    double variance = 0.0;
    double squared_error = 0.0;
    for (int sample = 0; sample < SAMPLES; sample++) {
        double noise[2];
        draw_normals(&random, noise);
        for (int i = 0; i < 2; i++) {
            const double gain = problem.c[i] * draw_uniform(&random);
            slope[i] += 2 * gain * gain / SAMPLES;
            squared_slope[i] += pow(2 * gain * gain, 2) / SAMPLES;
            variance += pow(2 * gain * (gain * u[i] + w[i]), 2) / SAMPLES; /* Its mean is 0. */
            squared_error += pow(2 * gain * problem.noise * noise[i], 2) / SAMPLES;
        }
    }
    const toy_constants k = toy_constants_over(&problem, 10);
    ASSERT_RELATIVE(k.mu, fmin(slope[0], slope[1]), 0.01);
    ASSERT_RELATIVE(k.lipschitz, sqrt(fmax(squared_slope[0], squared_slope[1])), 0.01);
    ASSERT_RELATIVE(k.sigma, sqrt(variance), 0.01);
    ASSERT_RELATIVE(k.error, sqrt(squared_error), 0.01);
    ck_assert(k.drift == 0.0);
}
END_TEST

static const double step_sizes[] = {0.005, 0.02, 0.1};

START_TEST(the_stationary_mse_matches_its_closed_form)
{
    const toy problem = toy_reference(TOY_STILL, 0.0);
    const double alpha = step_sizes[_i];
    const loop_score score = loop_run(&problem, (loop_settings){.alpha = alpha}, TOY_STEPS);
    ASSERT_RELATIVE(score.mse, toy_stationary_mse(&problem, alpha), 0.1);
}
END_TEST

START_TEST(s_ofo_settles_at_the_optimizer_and_d_ofo_beyond_it)
{
    const toy problem = toy_reference(TOY_STILL, 0.0);
    loop_settings settings = {.alpha = 0.002};
    const loop_score stochastic = loop_run(&problem, settings, 100000);
    settings.method = SOFO_METHOD_DETERMINISTIC;
    const loop_score deterministic = loop_run(&problem, settings, 100000);

    double w[2];
    toy_disturbance(&problem, 0, w);
    for (int i = 0; i < 2; i++) {
        ASSERT_RELATIVE(stochastic.mean[i], -1.5 * w[i] / problem.c[i], 0.01);
        ASSERT_RELATIVE(deterministic.mean[i], -2.0 * w[i] / problem.c[i], 0.01);
    }
    ASSERT_RELATIVE(deterministic.mse, toy_squared_bias(&problem), 0.1);
}
END_TEST

START_TEST(an_active_ball_leads_to_the_trust_region_optimizer)
{
    const toy problem = {{-1.0, -3.0}, {{2.0, 0.0}, {0.0, 4.0}}, TOY_STILL, 0.0};
    double w[2];
    double u[2];
    toy_disturbance(&problem, 0, w);
    toy_optimizer(&problem, w, u);
    const double shrink = TOY_RADIUS / hypot(6.0, 2.0); /* The free optimum is (6, 2). */
    ck_assert(hypot(u[0] - 6.0 * shrink, u[1] - 2.0 * shrink) > 0.5);
    ck_assert(loop_run(&problem, (loop_settings){.alpha = 0.001}, 50000).mse < 0.005);
}
END_TEST

void add_toy_tests(Suite *suite)
{
    TCase *tests = add_case(suite, "toy");
    tcase_add_test(tests, no_point_of_the_ball_beats_the_optimizer);
    tcase_add_test(tests, the_constants_match_sampled_gradients);
    tcase_add_loop_test(tests, the_stationary_mse_matches_its_closed_form, 0, N_CASES(step_sizes));
    tcase_add_test(tests, s_ofo_settles_at_the_optimizer_and_d_ofo_beyond_it);
    tcase_add_test(tests, an_active_ball_leads_to_the_trust_region_optimizer);
}
