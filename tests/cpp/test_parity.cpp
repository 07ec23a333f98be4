// Each method hands its arguments to the right C function, in the right order.
#include "cases.hpp"

#include <cmath>

using sofo::Controller;
using Vector = std::vector<double>;

namespace
{

const double weights[] = {4, 1, 3, 2}, targets[] = {0.9, 0, 0.7, 0.1};
const double small[] = {0.01, 0.02, 0.03, 0.04}, large[] = {0.3, 0.2, 0.25, 0.35};
const double low[] = {0.1, -0.2}, high[] = {0.6, 0.5}, rating[] = {0.62, 0.9};
const double q_min[] = {-0.1, -0.05}, q_max[] = {0.2, 0.3}, upper[] = {1.03, 1.04};
const double dense[] = {0.1, 0.05, 0.1, 0.05, 0.1, 0.05, 0.3, 0.2};
const size_t starts[] = {0, 1, 3}, columns[] = {0, 2, 3};
const size_t parents[] = {SOFO_NO_PARENT, 0}, agents[] = {0, 1}, meters[] = {1, 0};
const uint8_t compliant[] = {0, 1, 0, 1};

struct Setting {
    void (*in_cpp)(Controller &);
    sofo_status (*in_c)(sofo_controller *);
};

#define SETTING(name, ...)                                                                         \
    Setting                                                                                        \
    {                                                                                              \
        [](Controller &c) { c.name(__VA_ARGS__); },                                                \
            [](sofo_controller *c) { return sofo_##name(c, __VA_ARGS__); }                         \
    }

const Setting settings[] = {
    SETTING(set_setpoint, large),
    SETTING(set_regularization, 0.5),
    SETTING(set_step_size, 0.01),
    SETTING(set_delay, 2),
    SETTING(set_input_quadratic, large, small),
    SETTING(set_input_prices, large),
    SETTING(set_output_quadratic, high, upper),
    SETTING(set_projection_box, small, large),
    SETTING(set_projection_ball, small, 0.3),
    SETTING(set_projection_inverters, low, high, q_min, q_max, rating),
    SETTING(set_learning, large, 50),
    SETTING(set_method, SOFO_METHOD_DETERMINISTIC),
    SETTING(set_method, SOFO_METHOD_PREDICTIVE),
    SETTING(set_compliant_inputs, compliant),
    SETTING(set_deadband, large),
    SETTING(set_ratio_range, 0.9, 1.1),
    SETTING(set_compliance_memory, 3),
    SETTING(set_headroom, small),
    SETTING(set_limits, low, rating),
    SETTING(set_limit_risk, 0.1),
    SETTING(set_rate_limit, small),
    SETTING(set_filter, 3),
    SETTING(set_dither, small, 7),
    SETTING(set_settling, large, 3),
    {[](Controller &c) { c.set_step_size_auto(); }, sofo_set_step_size_auto},
    {[](Controller &c) {
         c.set_sensitivity_sparse(starts, columns, {1, 2, 3});
     },
     [](sofo_controller *c) {
         const double values[] = {1, 2, 3};
         return sofo_set_sensitivity_sparse(c, starts, columns, values);
     }},
    {[](Controller &c) { c.set_sensitivity_radial(parents, high, q_max, agents, meters); },
     [](sofo_controller *c) {
         return sofo_set_sensitivity_radial(c, 2, parents, high, q_max, agents, meters);
     }},
};

Controller base()
{
    Controller controller(4, 2);
    controller.set_backends(0);
    controller.set_step_size(0.05);
    controller.set_input_quadratic(weights, targets);
    controller.set_output_quadratic({8, 8}, {1, 1});
    controller.set_sensitivity_dense(dense);
    controller.set_limits({}, upper);
    return controller;
}

const size_t firsts[] = {0}, seconds[] = {1}, lags[] = {2, 1}, waits[] = {9, 8, 7, 6};
const double radii[] = {1.45};

const Setting predictive_settings[] = {
    SETTING(set_levels, large, small),
    SETTING(set_output_delays, lags),
    {[](Controller &c) { c.set_magnitude_limits(firsts, seconds, radii); },
     [](sofo_controller *c) { return sofo_set_magnitude_limits(c, 1, firsts, seconds, radii); }},
};

Controller predictive()
{
    Controller controller = base();
    controller.set_method(SOFO_METHOD_PREDICTIVE);
    controller.set_projection_box({-1, -1, -1, -1}, {1, 1, 1, 1});
    return controller;
}

/** The checkpoint after a short run on a plant that complies in part. */
std::vector<uint8_t> run(Controller &controller)
{
    for (int step = 0; step < 20; step++) {
        Vector x = controller.get_setpoint(), y = {1, 1};
        for (size_t i = 0; i < 4; i++) {
            x[i] *= 0.5 + 0.1 * (step % 4);
            y[0] += dense[i] * x[i];
            y[1] += dense[4 + i] * x[i];
        }
        ck_assert_int_eq(controller.step_measured(x, y), SOFO_OK);
    }
    return controller.checkpoint_save();
}

void assert_acts_as_in_c(const Setting &setting, Controller (*make)())
{
    Controller untouched = make(), in_cpp = make(), in_c = make();
    setting.in_cpp(in_cpp);
    ck_assert_int_eq(setting.in_c(in_c.native()), SOFO_OK);
    const auto state = run(in_cpp);
    ck_assert(state == run(in_c));
    ck_assert(state != run(untouched));
}

} // namespace

START_TEST(a_setter_acts_as_in_c)
{
    assert_acts_as_in_c(settings[_i], base);
}
END_TEST

START_TEST(a_setter_of_the_predictive_method_acts_as_in_c)
{
    assert_acts_as_in_c(predictive_settings[_i], predictive);
}
END_TEST

START_TEST(a_dwell_acts_as_in_c)
{
    assert_acts_as_in_c(SETTING(set_dwell, waits), [] {
        Controller controller = predictive();
        controller.set_levels(small, small);
        return controller;
    });
}
END_TEST

START_TEST(the_arrays_of_magnitude_limits_must_agree)
{
    Controller controller = predictive(), untouched = predictive();
    assert_throws(SOFO_ERROR_ARGUMENT, "second has 1 values, not 2",
                  [&] { controller.set_magnitude_limits(agents, seconds, high); });
    assert_throws(SOFO_ERROR_ARGUMENT, "",
                  [&] { controller.set_magnitude_limits({}, seconds, radii); });
    controller.set_magnitude_limits(firsts, seconds, radii);
    controller.set_magnitude_limits({}, {}, {});
    run(controller);
    run(untouched);
    ck_assert(controller.get_setpoint() == untouched.get_setpoint());
}
END_TEST

START_TEST(a_step_says_whether_it_ran_out_of_work)
{
    // Six nearly parallel limits, all broken, take more than one round.
    const size_t n = 6;
    Vector c(n * n, 0.1);
    for (size_t i = 0; i < n; i++) {
        c[i * n + i] += 1;
    }
    const auto work_within = [&](size_t rounds) {
        Controller controller(n, n);
        controller.set_method(SOFO_METHOD_PREDICTIVE);
        controller.set_step_size_auto();
        controller.set_sensitivity_dense(c);
        controller.set_input_quadratic({}, Vector(n, 2));
        controller.set_limits({}, Vector(n, 1));
        controller.set_work_limit(rounds);
        controller.step_measured(Vector(n), Vector(n));
        return controller.get_work();
    };
    const sofo::Work bounded = work_within(1), free = work_within(100);
    ck_assert(bounded.rounds == 1 && !bounded.finished);
    ck_assert(free.rounds > 1 && free.finished);
}
END_TEST

START_TEST(the_effects_read_as_in_c)
{
    Controller controller = predictive();
    run(controller);
    Vector effects(4);
    ck_assert_int_eq(sofo_get_effects(controller.native(), effects.data()), SOFO_OK);
    ck_assert(controller.get_effects() == effects);
}
END_TEST

START_TEST(a_fallback_takes_over_after_its_steps)
{
    Controller controller = predictive();
    assert_throws(SOFO_ERROR_ARGUMENT, "setpoint has 2 values, not 4",
                  [&] { controller.set_fallback(low, 3); });
    controller.set_fallback(small, 3);
    run(controller);
    for (int step = 1; step <= 3; step++) {
        controller.step_measured(controller.get_setpoint(), {NAN, NAN});
        ck_assert((controller.get_meter_report().states[0] == SOFO_METER_LOST) == (step == 3));
    }
    const Vector u = controller.get_setpoint();
    for (size_t i = 0; i < 4; i++) {
        ck_assert_double_eq_tol(u[i], small[i], 1e-9);
    }
    controller.set_fallback({}, 0);
    ck_assert_int_ne(controller.get_meter_report().states[0], SOFO_METER_LOST);
}
END_TEST

START_TEST(the_reports_read_as_in_c)
{
    Controller controller = predictive();
    controller.set_output_delays(lags);
    run(controller);
    controller.step_measured({0.1, NAN, 0.1, 0.1}, {NAN, 1.1});

    std::vector<int32_t> states(2);
    Vector estimates(2), deviations(2), gains(2);
    std::vector<size_t> late(2), ages(2);
    sofo_get_meter_report(controller.native(), states.data(), estimates.data(), deviations.data(),
                          gains.data(), late.data(), ages.data());
    const auto outputs = controller.get_meter_report();
    ck_assert(outputs.states == states && outputs.estimates == estimates);
    ck_assert(outputs.deviations == deviations && outputs.gains == gains && gains != deviations);
    ck_assert(outputs.lags == late && outputs.ages == ages && late != ages);

    states.resize(4);
    estimates.resize(4);
    Vector shortfalls(4);
    sofo_get_agent_report(controller.native(), states.data(), estimates.data(), shortfalls.data());
    const auto inputs = controller.get_agent_report();
    ck_assert(inputs.states == states && states[1] == SOFO_AGENT_UNREAD);
    ck_assert(inputs.estimates == estimates && inputs.shortfalls == shortfalls);
    ck_assert(estimates != shortfalls);

    assert_throws(SOFO_ERROR_NOT_CONFIGURED, "meters", [] { base().get_meter_report(); });
    assert_throws(SOFO_ERROR_NOT_CONFIGURED, "agents", [] { base().get_agent_report(); });
}
END_TEST

START_TEST(the_getters_read_as_in_c)
{
    Controller controller = base();
    controller.set_limit_risk(0.1);
    controller.set_settling({9, 9, 9, 9}, 5);
    ck_assert(!controller.get_settled());
    run(controller);
    controller.step_measured({0.1, NAN, 0.1, 0.1}, {NAN, 1.1});

    ck_assert(controller.get_settled());
    ck_assert_uint_eq(controller.get_step_count(), 21);
    ck_assert(controller.get_step_sizes() == Vector(4, 0.05));
    ck_assert(controller.get_sensitivity_dense() == Vector(dense, dense + 8));
    ck_assert((controller.get_missing().x == std::vector<uint8_t>{0, 1, 0, 0}));
    ck_assert((controller.get_missing().y == std::vector<uint8_t>{1, 0}));

    Vector mean(4), spread(4), multipliers(2), margins(2);
    std::vector<int32_t> states(2);
    sofo_get_compliance(controller.native(), mean.data(), spread.data());
    sofo_get_limit_report(controller.native(), states.data(), multipliers.data(), margins.data());
    const auto ratios = controller.get_compliance();
    const auto report = controller.get_limit_report();
    ck_assert(ratios.mean == mean && ratios.spread == spread && mean != spread);
    ck_assert(report.states == states && report.margins == margins);
    ck_assert(report.multipliers == multipliers && multipliers != margins);
}
END_TEST

START_TEST(a_checkpoint_resumes_and_a_reset_forgets)
{
    Controller first = base(), second = base();
    auto bytes = run(first);
    second.checkpoint_load(bytes);
    ck_assert(run(first) == run(second));
    bytes.pop_back();
    assert_throws(SOFO_ERROR_CHECKPOINT_DAMAGED, "", [&] { second.checkpoint_load(bytes); });
    second.reset();
    ck_assert_uint_eq(second.get_step_count(), 0);
}
END_TEST

START_TEST(curvature_reaches_the_automatic_step)
{
    Controller stated(1, 0), built_in(1, 0);
    stated.set_input_gradient([](uint64_t, sofo::In x, sofo::Out out) { out[0] = 6 * x[0]; });
    stated.set_curvature({6}, {});
    stated.set_step_size_auto();
    built_in.set_input_quadratic({3}, {});
    built_in.set_step_size_auto();
    ck_assert(stated.get_step_sizes() == built_in.get_step_sizes());
}
END_TEST

START_TEST(the_two_halves_of_a_local_step_meet)
{
    Controller coordinator(1, 1), agent(1, 0);
    coordinator.set_sensitivity_dense({3});
    coordinator.set_output_quadratic({1}, {1});
    coordinator.set_step_size(0.5);
    agent.set_step_size(0.5);
    agent.set_setpoint({4});
    double signal[1];
    ck_assert_int_eq(coordinator.step_coordinator({}, {2}, signal), SOFO_OK);
    ck_assert_double_eq(signal[0], 3 * 2 * (2 - 1));
    ck_assert_int_eq(agent.step_local({2}, signal), SOFO_OK);
    ck_assert(agent.get_setpoint() == Vector{4 - 0.5 * (2.0 / 4) * 6});
}
END_TEST

START_TEST(the_theory_gives_the_figures_of_c)
{
    const sofo::Theory theory{1, 2, 0.1, 0.3, 0.04, 5, 0.006};
    double c = 0;
    sofo_theory_contraction(1, 2, 0.1, 0.05, &c, nullptr);
    ck_assert_double_eq(theory.contraction(0.05), c);
    sofo_theory_safe_step(1, 2, 0.1, &c, nullptr);
    ck_assert_double_eq(theory.safe_step(), c);
    sofo_theory_mse_after(1, 2, 0.1, 0.3, 0.04, 5, 0.006, 0.05, 7, 8, &c, nullptr);
    ck_assert_double_eq(theory.mse_after(0.05, 7, 8), c);
    sofo_theory_mse_limit(1, 2, 0.1, 0.3, 0.04, 5, 0.006, 0.05, &c, nullptr);
    ck_assert_double_eq(theory.mse_limit(0.05), c);
    sofo_theory_best_step(1, 2, 0.1, 0.3, 0.04, 5, 0.006, &c, nullptr);
    ck_assert_double_eq(theory.best_step(), c);
    assert_throws(SOFO_ERROR_ARGUMENT, "alpha", [&] { theory.mse_limit(-1); });
}
END_TEST

TCase *parity_tests()
{
    TCase *tests = tcase_create("parity");
    tcase_add_loop_test(tests, a_setter_acts_as_in_c, 0, std::size(settings));
    tcase_add_loop_test(tests, a_setter_of_the_predictive_method_acts_as_in_c, 0,
                        std::size(predictive_settings));
    tcase_add_test(tests, a_dwell_acts_as_in_c);
    tcase_add_test(tests, the_arrays_of_magnitude_limits_must_agree);
    tcase_add_test(tests, a_step_says_whether_it_ran_out_of_work);
    tcase_add_test(tests, the_effects_read_as_in_c);
    tcase_add_test(tests, a_fallback_takes_over_after_its_steps);
    tcase_add_test(tests, the_reports_read_as_in_c);
    tcase_add_test(tests, the_getters_read_as_in_c);
    tcase_add_test(tests, a_checkpoint_resumes_and_a_reset_forgets);
    tcase_add_test(tests, curvature_reaches_the_automatic_step);
    tcase_add_test(tests, the_two_halves_of_a_local_step_meet);
    tcase_add_test(tests, the_theory_gives_the_figures_of_c);
    return tests;
}
