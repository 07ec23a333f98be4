/* The theory's functions against the paper's formulas as they are printed, and against searches. */
#include "suites.h"

#include "random.h"

typedef struct {
    double mu, lipschitz, eta, sigma, error, radius, drift;
} constants;

enum { PROBLEMS = 300 };

static double draw_decades(uint64_t *random, double lowest, double highest)
{
    return pow(10.0, lowest + (highest - lowest) * draw_uniform(random));
}

static double or_zero(uint64_t *random, double value)
{
    return draw_uniform(random) < 0.25 ? 0.0 : value;
}

static constants draw_constants(uint64_t *random)
{
    constants k = {.lipschitz = draw_decades(random, -2, 2)};
    k.eta = or_zero(random, k.lipschitz * draw_decades(random, -2, 0));
    k.mu = k.lipschitz * draw_decades(random, -2, 0);
    k.mu = k.eta > 0.0 ? or_zero(random, k.mu) : k.mu;
    k.sigma = or_zero(random, draw_decades(random, -3, 1));
    k.error = or_zero(random, draw_decades(random, -3, 1));
    k.radius = draw_decades(random, -1, 1);
    k.drift = or_zero(random, draw_decades(random, -8, 0));
    return k;
}

static double safe_step(constants k)
{
    double alpha = NAN;
    ASSERT_DONE(sofo_theory_safe_step(k.mu, k.lipschitz, k.eta, &alpha, NULL));
    return alpha;
}

static double contraction(constants k, double alpha)
{
    double factor = NAN;
    ASSERT_DONE(sofo_theory_contraction(k.mu, k.lipschitz, k.eta, alpha, &factor, NULL));
    return factor;
}

static double mse_after(constants k, double alpha, double distance, uint64_t steps)
{
    double mse = NAN;
    ASSERT_DONE(sofo_theory_mse_after(k.mu, k.lipschitz, k.eta, k.sigma, k.error, k.radius, k.drift,
                                      alpha, distance, steps, &mse, NULL));
    return mse;
}

static double mse_limit(constants k, double alpha)
{
    double mse = NAN;
    ASSERT_DONE(sofo_theory_mse_limit(k.mu, k.lipschitz, k.eta, k.sigma, k.error, k.radius, k.drift,
                                      alpha, &mse, NULL));
    return mse;
}

static double best_step(constants k)
{
    double alpha = NAN;
    ASSERT_DONE(sofo_theory_best_step(k.mu, k.lipschitz, k.eta, k.sigma, k.error, k.radius, k.drift,
                                      &alpha, NULL));
    return alpha;
}

static double printed_upsilon(constants k, double alpha)
{
    return 1 - 2 * alpha * (k.mu + k.eta) + pow(alpha * (k.lipschitz + k.eta), 2);
}

static double printed_q(constants k, double alpha)
{
    return 2 * alpha * alpha * (k.sigma * k.sigma + k.error * k.error) +
           4 * alpha * alpha * (k.lipschitz + k.eta) * k.radius * (k.sigma + k.error) +
           4 * alpha * k.error * k.radius;
}

static double printed_limit(constants k, double alpha)
{
    const double q = printed_q(k, alpha);
    const double rate = (k.mu + k.eta) * alpha;
    return (q + k.drift * k.drift) / rate + 4 * k.drift * (sqrt(q) + k.drift) / (rate * rate);
}

static double printed_sums(constants k, double alpha, double distance, int steps)
{
    const double upsilon = printed_upsilon(k, alpha);
    const double q = printed_q(k, alpha);
    double bound = pow(upsilon, steps) * distance * distance;
    for (int n = 1; n <= steps; n++) {
        double beta = pow(upsilon, n / 2.0) * distance;
        for (int i = 0; i <= n - 1; i++) {
            beta += pow(upsilon, i / 2.0) * sqrt(q);
        }
        for (int i = 0; i <= n - 2; i++) {
            beta += sqrt(upsilon) * pow(upsilon, i / 2.0) * k.drift;
        }
        bound += pow(upsilon, steps - n) * (k.drift * k.drift + q + 2 * k.drift * beta);
    }
    return bound;
}

START_TEST(the_functions_equal_the_printed_formulas)
{
    uint64_t random = 1;
    for (int i = 0; i < PROBLEMS; i++) {
        const constants k = draw_constants(&random);
        const double alpha = safe_step(k) * draw_decades(&random, -3, 0.7);
        const double distance = or_zero(&random, 2 * k.radius * draw_uniform(&random));
        const int steps = i % 60;
        ASSERT_RELATIVE(contraction(k, alpha), printed_upsilon(k, alpha), 1e-12);
        ASSERT_RELATIVE(mse_after(k, alpha, distance, (uint64_t)steps),
                        printed_sums(k, alpha, distance, steps), 1e-11);
        if (alpha < safe_step(k)) {
            ASSERT_RELATIVE(mse_limit(k, alpha), printed_limit(k, alpha), 1e-13);
        }
    }
}
END_TEST

START_TEST(the_safe_step_contracts_most_and_twice_that_not_at_all)
{
    uint64_t random = 2;
    for (int i = 0; i < PROBLEMS; i++) {
        const constants k = draw_constants(&random);
        const double safe = safe_step(k);
        ck_assert(contraction(k, safe) < contraction(k, 0.99 * safe));
        ck_assert(contraction(k, safe) < contraction(k, 1.01 * safe));
        ASSERT_RELATIVE(contraction(k, 2 * safe), 1.0, 1e-14);
    }
}
END_TEST

/* The limit only simplifies the same sums, so it cannot be far above them. */
START_TEST(the_longest_horizon_ends_just_under_the_limit)
{
    uint64_t random = 3;
    for (int i = 0; i < PROBLEMS; i++) {
        const constants k = draw_constants(&random);
        const double alpha = safe_step(k) * draw_decades(&random, -6, 0);
        const double mse = mse_after(k, alpha, k.radius, UINT64_MAX);
        ck_assert(mse <= mse_limit(k, alpha));
        ck_assert(mse >= mse_limit(k, alpha) / 5);
    }
}
END_TEST

START_TEST(a_step_too_small_to_change_the_factor_still_contracts)
{
    const constants k = {.mu = 1, .lipschitz = 2, .radius = 1};
    ck_assert(contraction(k, 1e-18) == 1.0);
    ASSERT_RELATIVE(mse_after(k, 1e-18, 1.0, 1000000000000000000U), exp(-2.0), 1e-14);
}
END_TEST

START_TEST(factors_of_exactly_zero_and_one_are_ordinary)
{
    const constants k = {.mu = 2, .lipschitz = 2, .sigma = 1, .radius = 1, .drift = 0.25};
    ck_assert(contraction(k, 0.5) == 0.0);
    ck_assert(contraction(k, 1.0) == 1.0);
    for (int steps = 0; steps < 5; steps++) {
        ASSERT_RELATIVE(mse_after(k, 0.5, 1, (uint64_t)steps), printed_sums(k, 0.5, 1, steps),
                        1e-14);
        ASSERT_RELATIVE(mse_after(k, 1.0, 1, (uint64_t)steps), printed_sums(k, 1.0, 1, steps),
                        1e-14);
    }
}
END_TEST

START_TEST(an_unstable_step_leaves_an_undisturbed_optimum_alone)
{
    const constants k = {.mu = 1, .lipschitz = 2, .radius = 1};
    ck_assert(mse_after(k, 10.0, 0.0, UINT64_MAX) == 0.0);
}
END_TEST

START_TEST(no_step_on_a_fine_grid_beats_the_best_step)
{
    uint64_t random = 4;
    int at_the_edge = 0;
    for (int i = 0; i < PROBLEMS; i++) {
        constants k = draw_constants(&random);
        k.drift = draw_decades(&random, -10, 0);
        const double safe = safe_step(k);
        const double best = best_step(k);
        double least = printed_limit(k, best * (1 - 1e-5));
        least = fmin(least, printed_limit(k, fmin(best * (1 + 1e-5), safe)));
        for (int point = 0; point < 2000; point++) {
            least = fmin(least, printed_limit(k, safe * pow(0.99, point)));
        }
        ck_assert(mse_limit(k, best) <= least * (1 + 1e-14));
        at_the_edge += best == nextafter(safe, 0.0);
    }
    ck_assert(at_the_edge > PROBLEMS / 10 && at_the_edge < PROBLEMS * 9 / 10);
}
END_TEST

START_TEST(without_noise_the_best_step_is_the_largest_safe_one)
{
    constants k = {.mu = 1, .lipschitz = 2, .radius = 1};
    ck_assert(best_step(k) == nextafter(0.25, 0.0));
    k.drift = 1e-3;
    ck_assert(best_step(k) == nextafter(0.25, 0.0));
}
END_TEST

/* A cost in other units scales the step, and nothing else. */
START_TEST(units_do_not_matter_even_where_squares_overflow)
{
    const double scale = _i == 0 ? 0x1p600 : 0x1p-600;
    const constants k = {1, 3, 0.5, 2, 0.1, 4, 1e-5};
    const constants scaled = {scale, 3 * scale, 0.5 * scale, 2 * scale, 0.1 * scale, 4, 1e-5};
    const double alpha = best_step(k);
    ASSERT_RELATIVE(best_step(scaled), alpha / scale, 1e-13);
    ASSERT_RELATIVE(mse_limit(scaled, alpha / scale), mse_limit(k, alpha), 1e-13);
    ASSERT_RELATIVE(mse_after(scaled, alpha / scale, 1, 500), mse_after(k, alpha, 1, 500), 1e-13);
}
END_TEST

void add_formula_tests(Suite *suite)
{
    TCase *tests = add_case(suite, "formulas");
    tcase_add_test(tests, the_functions_equal_the_printed_formulas);
    tcase_add_test(tests, the_safe_step_contracts_most_and_twice_that_not_at_all);
    tcase_add_test(tests, the_longest_horizon_ends_just_under_the_limit);
    tcase_add_test(tests, a_step_too_small_to_change_the_factor_still_contracts);
    tcase_add_test(tests, factors_of_exactly_zero_and_one_are_ordinary);
    tcase_add_test(tests, an_unstable_step_leaves_an_undisturbed_optimum_alone);
    tcase_add_test(tests, no_step_on_a_fine_grid_beats_the_best_step);
    tcase_add_test(tests, without_noise_the_best_step_is_the_largest_safe_one);
    tcase_add_loop_test(tests, units_do_not_matter_even_where_squares_overflow, 0, 2);
}
