/* What the predictive method reports of its meters and its agents. */
#include "linear_loop.h"

typedef struct meter_report {
    int32_t states[MOST];
    double estimates[MOST], deviations[MOST], gains[MOST];
    size_t lags[MOST], ages[MOST];
} meter_report;

static meter_report meters_of(const sofo_controller *c)
{
    meter_report r;
    ASSERT_OK(
        c, sofo_get_meter_report(c, r.states, r.estimates, r.deviations, r.gains, r.lags, r.ages));
    return r;
}

/* Two units of 10 that would give all, and are held at 6 by the first of two outputs. */
static sofo_controller *start(loop *plant)
{
    *plant = (loop){.n = 2, .m = 2, .c = {1, 1, 1, 0}, .offset = {-12}};
    sofo_controller *const c = attach(plant);
    ASSERT_OK(c, sofo_set_method(c, SOFO_METHOD_PREDICTIVE));
    ASSERT_OK(c, sofo_set_input_quadratic(c, NULL, VALUES(10, 10)));
    ASSERT_OK(c, sofo_set_projection_box(c, VALUES(0, 0), VALUES(10, 10)));
    ASSERT_OK(c, sofo_set_limits(c, NULL, VALUES(0, INFINITY)));
    return c;
}

START_TEST(a_meter_is_unknown_then_live_then_overdue)
{
    loop plant;
    sofo_controller *const c = start(&plant);
    meter_report report = meters_of(c);
    ck_assert(isnan(report.estimates[0]) && isinf(report.deviations[0]));

    run(&plant, 30);
    report = meters_of(c);
    ck_assert(report.states[0] == SOFO_METER_LIVE && report.states[1] == SOFO_METER_LIVE);
    ASSERT_CLOSE(2, report.estimates, VALUES(0, 6), 1e-3);
    ASSERT_CLOSE(2, report.gains, VALUES(1, 1), 1e-3);
    ck_assert(report.deviations[0] < 1e-3 && report.lags[0] == 0 && report.ages[0] == 0);

    for (int k = 0; k < 20; ++k) {
        answer(&plant);
        plant.y[0] = NAN;
        advance(&plant);
    }
    report = meters_of(c);
    ck_assert(report.states[0] == SOFO_METER_OVERDUE && report.states[1] == SOFO_METER_LIVE);
    ck_assert(report.ages[0] == 20 && report.ages[1] == 0);
    sofo_destroy(c);
}
END_TEST

START_TEST(a_stated_delay_is_part_of_the_lag)
{
    loop plant;
    sofo_controller *const c = start(&plant);
    ASSERT_OK(c, sofo_set_output_delays(c, (const size_t[]){0, 3}));
    run(&plant, 1);
    const meter_report report = meters_of(c);
    ck_assert(report.lags[0] == 0 && report.lags[1] == 3);
    sofo_destroy(c);
}
END_TEST

START_TEST(an_unread_agent_is_taken_at_its_model_and_steered)
{
    loop plant;
    sofo_controller *const c = start(&plant);
    run(&plant, 30);
    plant.offset[0] = -8;
    for (int k = 0; k < 10; ++k) {
        answer(&plant);
        plant.x[1] = NAN;
        advance(&plant);
    }
    int32_t states[2];
    double estimates[2];
    double shortfalls[2];
    ASSERT_OK(c, sofo_get_agent_report(c, states, estimates, shortfalls));
    ck_assert(states[0] == SOFO_AGENT_FOLLOWING && states[1] == SOFO_AGENT_UNREAD);
    ASSERT_CLOSE(2, plant.u, VALUES(4, 4), 1e-3);
    ASSERT_CLOSE(2, estimates, VALUES(4, 4), 1e-3);
    ASSERT_CLOSE(2, shortfalls, VALUES(0, 0), 1e-3);
    sofo_destroy(c);
}
END_TEST

static int32_t measure_and_report(void *user, uint64_t step, const double *u, double *x, double *y)
{
    (void)step;
    (void)u;
    loop *const plant = user;
    const sofo_controller *const c = plant->controller;
    ASSERT_CLOSE(2, meters_of(c).estimates, plant->y, 1e-3);
    ASSERT_OK(c, sofo_get_agent_report(c, NULL, x, NULL));
    memcpy(y, plant->y, 2 * sizeof *y);
    return 0;
}

START_TEST(a_callback_may_read_the_reports)
{
    loop plant;
    sofo_controller *const c = start(&plant);
    run(&plant, 30);
    ASSERT_OK(c, sofo_set_measurement(c, measure_and_report, &plant));
    ASSERT_OK(c, sofo_step(c));
    sofo_destroy(c);
}
END_TEST

START_TEST(they_need_a_controller_with_the_predictive_method)
{
    ck_assert_int_eq(sofo_get_meter_report(NULL, NULL, NULL, NULL, NULL, NULL, NULL),
                     SOFO_ERROR_ARGUMENT);
    ck_assert_int_eq(sofo_get_agent_report(NULL, NULL, NULL, NULL), SOFO_ERROR_ARGUMENT);
    sofo_controller *const c = new_controller(2, 1);
    ASSERT_REFUSED(c, sofo_get_meter_report(c, NULL, NULL, NULL, NULL, NULL, NULL),
                   SOFO_ERROR_NOT_CONFIGURED, "meters");
    ASSERT_REFUSED(c, sofo_get_agent_report(c, NULL, NULL, NULL), SOFO_ERROR_NOT_CONFIGURED,
                   "agents");
    ASSERT_OK(c, sofo_set_method(c, SOFO_METHOD_PREDICTIVE));
    ASSERT_OK(c, sofo_get_meter_report(c, NULL, NULL, NULL, NULL, NULL, NULL));
    ASSERT_OK(c, sofo_get_agent_report(c, NULL, NULL, NULL));
    sofo_destroy(c);
}
END_TEST

Suite *make_suite(void)
{
    Suite *const suite = suite_create("reports");
    TCase *const tests = add_case(suite, "reports");
    tcase_add_test(tests, a_meter_is_unknown_then_live_then_overdue);
    tcase_add_test(tests, a_stated_delay_is_part_of_the_lag);
    tcase_add_test(tests, an_unread_agent_is_taken_at_its_model_and_steered);
    tcase_add_test(tests, a_callback_may_read_the_reports);
    tcase_add_test(tests, they_need_a_controller_with_the_predictive_method);
    return suite;
}
