/* What the denoised gradient and the filter gain over plain S-OFO. */
#include "suites.h"

#include "loop.h"

static const loop_settings denoised = {
    .method = SOFO_METHOD_DENOISED, .alpha = 0.01, .memory = LOOP_MEMORY};

START_TEST(denoising_cuts_the_stationary_mse_fifty_fold)
{
    const toy problem = toy_reference(TOY_STILL, 0.0);
    ck_assert_double_lt(50 * loop_run(&problem, denoised, TOY_STEPS).mse,
                        toy_stationary_mse(&problem, denoised.alpha));
}
END_TEST

START_TEST(denoising_tracks_better_than_s_ofo_at_its_best_step)
{
    const toy problem = toy_reference(TOY_WAVES, 1.0);
    const double below = loop_run(&problem, (loop_settings){.alpha = 0.007}, TOY_STEPS).mse;
    const double best = loop_run(&problem, (loop_settings){.alpha = 0.009}, TOY_STEPS).mse;
    const double above = loop_run(&problem, (loop_settings){.alpha = 0.012}, TOY_STEPS).mse;
    ck_assert_double_lt(best, fmin(below, above));
    /* The margin covers the gaps between those steps. Its own best step could only do better. */
    ck_assert_double_lt(loop_run(&problem, denoised, TOY_STEPS).mse, 0.9 * best);
}
END_TEST

START_TEST(the_filter_calms_the_setpoint_without_moving_it)
{
    const toy problem = toy_reference(TOY_STILL, 0.0);
    const loop_score plain = loop_run(&problem, (loop_settings){.alpha = 0.01}, 100000);
    const loop_score calm =
        loop_run(&problem, (loop_settings){.alpha = 0.01, .filter = 10}, 100000);
    ck_assert_double_lt(3 * calm.jitter, plain.jitter);
    ck_assert_double_lt(calm.mse, 1.1 * plain.mse);
    ASSERT_RELATIVE(calm.mean[0], plain.mean[0], 0.005);
    ASSERT_RELATIVE(calm.mean[1], plain.mean[1], 0.005);
}
END_TEST

void add_denoised_tests(Suite *suite)
{
    TCase *tests = add_case(suite, "denoised");
    tcase_add_test(tests, denoising_cuts_the_stationary_mse_fifty_fold);
    tcase_add_test(tests, denoising_tracks_better_than_s_ofo_at_its_best_step);
    tcase_add_test(tests, the_filter_calms_the_setpoint_without_moving_it);
}
