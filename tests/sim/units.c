/* The tool's small parts, against closed forms. */
#include <check.h>
#include <math.h>
#include <stdlib.h>

#include "base/estimate.h"
#include "base/text.h"
#include "control/control.h"
#include "options/law.h"

#define N_DRAWS 100000

typedef struct moments {
    double mean, variance;
} moments;

static moments draw_moments(const char *text)
{
    compliance_law law;
    feeder_error error;
    ck_assert(law_parse(text, &law, &error));
    rng stream = rng_stream(1, 0, RNG_COMPLIANCE);
    double sum = 0;
    double squares = 0;
    for (int i = 0; i < N_DRAWS; i++) {
        double phi = 0;
        law_draw(&law, &stream, INFINITY, 1, &phi);
        sum += phi;
        squares += phi * phi;
    }
    const double mean = sum / N_DRAWS;
    return (moments){mean, squares / N_DRAWS - mean * mean};
}

/* Whole shapes are drawn by sorting, and the others from gamma draws. */
static const double SHAPES[][2] = {{1, 1}, {4, 2},     {2, 4},     {8, 1},
                                   {9, 9}, {2.5, 1.5}, {0.3, 0.6}, {0.001, 0.002}};

START_TEST(beta_law_has_its_moments)
{
    const double a = SHAPES[_i][0];
    const double b = SHAPES[_i][1];
    char text[64];
    snprintf(text, sizeof text, "beta:%g,%g:-0.5,1", a, b);
    const moments drawn = draw_moments(text);
    const double variance = 1.5 * 1.5 * a * b / ((a + b) * (a + b) * (a + b + 1));
    ck_assert_double_eq_tol(drawn.mean, -0.5 + 1.5 * a / (a + b), 4 * sqrt(variance / N_DRAWS));
    ck_assert_double_eq_tol(drawn.variance, variance, 0.02 * variance);
}
END_TEST

START_TEST(markov_law_starts_in_its_steady_state)
{
    ck_assert_double_eq_tol(draw_moments("markov:300,100").mean, 0.75, 0.006);
}
END_TEST

START_TEST(markov_law_has_its_mean_spells)
{
    compliance_law law;
    feeder_error error;
    ck_assert(law_parse("markov:300,100", &law, &error));
    rng stream = rng_stream(1, 0, RNG_COMPLIANCE);
    const double period = 2;
    double phi = 1;
    double seconds[2] = {0};
    double drop_outs = 0;
    for (int i = 0; i < 10 * N_DRAWS; i++) {
        const double before = phi;
        law_draw(&law, &stream, period, 1, &phi);
        seconds[phi == 1] += period;
        drop_outs += phi < before;
    }
    ck_assert_double_eq_tol(seconds[1] / drop_outs, 300, 18);
    ck_assert_double_eq_tol(seconds[0] / drop_outs, 100, 6);
}
END_TEST

START_TEST(normal_draws_have_their_tails)
{
    rng stream = rng_stream(1, 0, RNG_NOISE);
    double above = 0;
    double below = 0;
    for (int i = 0; i < N_DRAWS; i++) {
        const double z = draw_normal(&stream);
        above += z > 1;
        below += z < -2;
    }
    ck_assert_double_eq_tol(above / N_DRAWS, erfc(1 / sqrt(2)) / 2, 0.005);
    ck_assert_double_eq_tol(below / N_DRAWS, erfc(2 / sqrt(2)) / 2, 0.002);
}
END_TEST

START_TEST(streams_differ_by_seed_run_and_purpose)
{
    rng streams[] = {rng_stream(1, 0, RNG_COMPLIANCE), rng_stream(0, 1, RNG_COMPLIANCE),
                     rng_stream(1, 1, RNG_COMPLIANCE), rng_stream(1, 0, RNG_START)};
    const size_t count = sizeof streams / sizeof *streams;
    for (size_t i = 0; i < count; i++) {
        for (size_t j = 0; j < i; j++) {
            double product = 0;
            for (int k = 0; k < N_DRAWS; k++) {
                product += (draw_uniform(&streams[i]) - 0.5) * (draw_uniform(&streams[j]) - 0.5);
            }
            ck_assert_double_eq_tol(12 * product / N_DRAWS, 0, 0.015);
        }
    }
}
END_TEST

static const size_t SAMPLE_SIZES[] = {2, 5, 8, 30};

START_TEST(interval_covers_the_mean_19_times_in_20)
{
    rng stream = rng_stream(1, 0, RNG_NOISE);
    const int trials = 20000;
    double covered = 0;
    for (int trial = 0; trial < trials; trial++) {
        double samples[30];
        for (size_t i = 0; i < SAMPLE_SIZES[_i]; i++) {
            samples[i] = 7 + 3 * draw_normal(&stream);
        }
        const estimate found = estimate_mean(samples, SAMPLE_SIZES[_i], 1);
        covered += fabs(found.mean - 7) <= found.ci95;
    }
    ck_assert_double_eq_tol(covered / trials, 0.95, 0.006);
}
END_TEST

START_TEST(droop_curve_has_the_corners_of_the_standard)
{
    static const double points[][2] = {{0.8, 0.44}, {0.92, 0.44},  {0.95, 0.22},  {0.98, 0},
                                       {1.02, 0},   {1.05, -0.22}, {1.08, -0.44}, {1.2, -0.44}};
    for (size_t i = 0; i < sizeof points / sizeof *points; i++) {
        ck_assert_double_eq_tol(curve_q(&DEFAULT_CURVE, points[i][0]), points[i][1], 1e-12);
    }
}
END_TEST

START_TEST(only_well_formed_utf8_passes)
{
    static const char *const good[] = {"a", "\xC3\xA9", "\xE2\x82\xAC", "\xF0\x9F\x8C\x9E"};
    static const char *const bad[] = {
        "\x80", "\xC3", "\xC0\xAF", "\xED\xA0\x80", "\xF4\x90\x80\x80", "\xFF", "\x1B", "\xC2\x9B"};
    char character[TEXT_CHARACTER_SIZE];
    for (size_t i = 0; i < sizeof good / sizeof *good; i++) {
        text_next_printable(good[i], character);
        ck_assert_str_eq(character, good[i]);
    }
    for (size_t i = 0; i < sizeof bad / sizeof *bad; i++) {
        text_next_printable(bad[i], character);
        ck_assert_str_eq(character, "\xEF\xBF\xBD");
    }
}
END_TEST

int main(void)
{
    TCase *parts = tcase_create("parts");
    tcase_add_loop_test(parts, beta_law_has_its_moments, 0, sizeof SHAPES / sizeof *SHAPES);
    tcase_add_test(parts, markov_law_starts_in_its_steady_state);
    tcase_add_test(parts, markov_law_has_its_mean_spells);
    tcase_add_test(parts, normal_draws_have_their_tails);
    tcase_add_test(parts, streams_differ_by_seed_run_and_purpose);
    tcase_add_loop_test(parts, interval_covers_the_mean_19_times_in_20, 0,
                        sizeof SAMPLE_SIZES / sizeof *SAMPLE_SIZES);
    tcase_add_test(parts, droop_curve_has_the_corners_of_the_standard);
    tcase_add_test(parts, only_well_formed_utf8_passes);
    tcase_set_timeout(parts, 60);

    Suite *suite = suite_create("sim");
    suite_add_tcase(suite, parts);
    SRunner *runner = srunner_create(suite);
    srunner_run_all(runner, CK_ENV);
    const int n_failed = srunner_ntests_failed(runner);
    srunner_free(runner);
    return n_failed == 0 ? EXIT_SUCCESS : EXIT_FAILURE;
}
