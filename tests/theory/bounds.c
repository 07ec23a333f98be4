/* Simulated errors against the bounds: under them everywhere, and on them where they are tight. */
#include "suites.h"

#include "loop.h"

/* The mean of a squared error over many runs, and the mean of its square. */
typedef struct {
    double mean, mean_square;
} estimate;

/* Adds up an estimate for each of `steps` steps, over seeded runs from one start. */
static void simulate(const toy *problem, double alpha, const double start[2], int runs, int steps,
                     estimate *mse)
{
    for (int seed = 0; seed < runs; seed++) {
        loop run = loop_open(problem, (loop_settings){.alpha = alpha, .seed = (uint64_t)seed});
        require(sofo_set_setpoint(run.controller, start), run.controller);
        for (int step = 0; step < steps; step++) {
            loop_step(&run);
            const double error = loop_squared_error(&run);
            mse[step].mean += error / runs;
            mse[step].mean_square += error * error / runs;
        }
        loop_close(&run);
    }
}

/* Three standard errors. A bound holds for the expectation, and the first steps all but touch it.
 */
static double sampling_error(estimate mse, int runs)
{
    return 3 * sqrt((mse.mean_square - mse.mean * mse.mean) / (runs - 1));
}

static double bound_after(const toy_constants *k, double alpha, double distance, int steps)
{
    double bound = NAN;
    require(sofo_theory_mse_after(k->mu, k->lipschitz, 0.0, k->sigma, k->error, TOY_RADIUS,
                                  k->drift, alpha, distance, (uint64_t)steps, &bound, NULL),
            NULL);
    return bound;
}

/* The steps and the noise are small enough for the bounds to say more than the ball does. */
static const struct {
    toy_motion motion;
    double noise, alpha;
} scenarios[] = {
    {TOY_STILL, 0.0, 0.002}, {TOY_STILL, 0.0, 0.02}, {TOY_STILL, 0.1, 0.005},
    {TOY_SINE, 0.0, 0.005},  {TOY_SINE, 0.1, 0.005},
};

START_TEST(the_mse_stays_under_both_bounds)
{
    enum { RUNS = 40, STEPS = 2000 };
    const toy problem = toy_reference(scenarios[_i].motion, scenarios[_i].noise);
    const double alpha = scenarios[_i].alpha;
    const toy_constants k = toy_constants_over(&problem, STEPS);
    const double start[] = {-2.5, 1.0};
    double w[2];
    double optimizer[2];
    toy_disturbance(&problem, 0, w);
    toy_optimizer(&problem, w, optimizer);
    const double distance = hypot(start[0] - optimizer[0], start[1] - optimizer[1]);

    double limit = NAN;
    ASSERT_DONE(sofo_theory_mse_limit(k.mu, k.lipschitz, 0.0, k.sigma, k.error, TOY_RADIUS, k.drift,
                                      alpha, &limit, NULL));
    ck_assert_double_lt(limit, 4 * TOY_RADIUS * TOY_RADIUS);

    estimate mse[STEPS] = {{0}};
    simulate(&problem, alpha, start, RUNS, STEPS, mse);
    for (int step = 0; step < STEPS; step++) {
        ck_assert_double_le(mse[step].mean - sampling_error(mse[step], RUNS),
                            bound_after(&k, alpha, distance, step + 1));
        ck_assert(step < STEPS / 2 || mse[step].mean <= limit);
    }
}
END_TEST

/* With equal agents and no disturbance, the mean squared error shrinks by exactly the factor. */
START_TEST(the_contraction_is_attained)
{
    enum { RUNS = 4000, STEPS = 10 };
    const toy problem = {.c = {-2.0, -2.0}, .motion = TOY_STILL};
    const toy_constants k = toy_constants_over(&problem, STEPS);
    estimate mse[STEPS] = {{0}};
    simulate(&problem, 0.04, (const double[]){1.2, 1.6}, RUNS, STEPS, mse);
    for (int step = 0; step < STEPS; step++) {
        ck_assert_double_eq_tol(mse[step].mean, bound_after(&k, 0.04, 2.0, step + 1),
                                sampling_error(mse[step], RUNS));
    }
}
END_TEST

/* A compliant agent behind a target that runs away in a straight line is the worst case. */
START_TEST(the_drift_terms_are_attained)
{
    const toy_constants k = {.mu = 2.0, .lipschitz = 2.0, .drift = 0.01};
    sofo_controller *controller = new_controller(1, 0);
    ASSERT_OK(controller, sofo_set_step_size(controller, 0.05));
    double u = 0.0;
    double target = 1.0;
    for (int step = 1; step <= 100; step++) {
        ASSERT_OK(controller, sofo_set_input_quadratic(controller, NULL, &target));
        ASSERT_OK(controller, sofo_step_measured(controller, &u, NULL));
        ASSERT_OK(controller, sofo_get_setpoint(controller, &u));
        target += k.drift;
        ASSERT_RELATIVE(pow(u - target, 2), bound_after(&k, 0.05, 1.0, step), 1e-10);
    }
    sofo_destroy(controller);
}
END_TEST

void add_bound_tests(Suite *suite)
{
    TCase *tests = add_case(suite, "bounds");
    tcase_add_loop_test(tests, the_mse_stays_under_both_bounds, 0, N_CASES(scenarios));
    tcase_add_test(tests, the_contraction_is_attained);
    tcase_add_test(tests, the_drift_terms_are_attained);
}
