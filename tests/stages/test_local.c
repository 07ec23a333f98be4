/* A coordinator and its agents, against the central controller. */
#include "linear_loop.h"

static const double weights[] = {4, 1, 4, 1};
static const double targets[] = {1, 0, 1, 0};
static const double ratings[] = {1, 1};

static void set_agents(sofo_controller *c)
{
    ASSERT_OK(c, sofo_set_input_quadratic(c, weights, targets));
    ASSERT_OK(c, sofo_set_projection_inverters(c, NULL, NULL, NULL, NULL, ratings));
    ASSERT_OK(c, sofo_set_regularization(c, 1e-3));
}

static sofo_controller *attach_central(loop *plant, double risk)
{
    *plant = (loop){.n = 4,
                    .m = 2,
                    .c = {0.3, 0.2, 0.3, 0.2, 0.3, 0.2, 0.7, 0.6},
                    .shortfall = {0.5, 0, 0.5, 0}};
    sofo_controller *const c = attach(plant);
    set_agents(c);
    ASSERT_OK(c, sofo_set_output_quadratic(c, NULL, NULL));
    ASSERT_OK(c, sofo_set_limits(c, NULL, VALUES(0.2, 0.2)));
    ASSERT_OK(c, sofo_set_limit_risk(c, risk));
    return c;
}

START_TEST(the_halves_equal_the_central_step)
{
    loop plant;
    loop unused;
    sofo_controller *const central = attach_central(&plant, _i ? 0.01 : 0.0);
    sofo_controller *const coordinator = attach_central(&unused, _i ? 0.01 : 0.0);
    sofo_controller *agents[2];
    double alphas[4];
    double u[4] = {0};
    ASSERT_OK(coordinator, sofo_get_step_sizes(coordinator, alphas));
    for (size_t a = 0; a < 2; ++a) {
        agents[a] = new_controller(2, 0);
        set_agents(agents[a]);
        ASSERT_OK(agents[a], sofo_set_step_size(agents[a], alphas[2 * a]));
    }
    for (int k = 0; k < 3000; ++k) {
        double signal[4];
        answer(&plant);
        plant.x[1] = k % 7 == 0 ? NAN : plant.x[1];
        plant.y[0] = k % 5 == 0 ? NAN : plant.y[0];
        advance(&plant);
        ASSERT_OK(coordinator, sofo_step_coordinator(coordinator, u, plant.y, signal));
        for (size_t a = 0; a < 2; ++a) {
            ASSERT_OK(agents[a], sofo_step_local(agents[a], plant.x + 2 * a, signal + 2 * a));
            ASSERT_OK(agents[a], sofo_get_setpoint(agents[a], u + 2 * a));
        }
        ASSERT_SAME_BITS(4, u, plant.u);
    }
    ck_assert_double_gt(run(&plant, 100).multipliers[1], 0.0);
    sofo_destroy(central);
    sofo_destroy(coordinator);
    sofo_destroy(agents[0]);
    sofo_destroy(agents[1]);
}
END_TEST

START_TEST(a_lost_signal_holds_its_input)
{
    double u[2];
    sofo_controller *const c = new_controller(2, 0);
    ASSERT_OK(c, sofo_set_step_size(c, 0.5));
    ASSERT_OK(c, sofo_set_input_quadratic(c, NULL, VALUES(1, 1)));
    ASSERT_OK(c, sofo_step_local(c, VALUES(0, 0), VALUES(NAN, 1.0)));
    ASSERT_OK(c, sofo_get_setpoint(c, u));
    ASSERT_SAME_BITS(2, u, VALUES(0.0, 0.5));
    ASSERT_REFUSED(c, sofo_step_local(c, u, VALUES(NAN, NAN)), SOFO_HELD_NO_READING, "no reading");
    ASSERT_REFUSED(c, sofo_step_local(c, u, VALUES(0, INFINITY)), SOFO_ERROR_READING, "signal[1]");
    sofo_destroy(c);
}
END_TEST

START_TEST(what_a_half_cannot_do_is_refused)
{
    loop plant;
    double signal[4] = {7, 7, 7, 7};
    sofo_controller *const c = attach_central(&plant, 0.0);
    ASSERT_REFUSED(c, sofo_step_local(c, plant.x, signal), SOFO_ERROR_CONFLICT, "no outputs");
    ASSERT_REFUSED(c, sofo_step_coordinator(c, NULL, plant.y, signal), SOFO_ERROR_ARGUMENT,
                   "u is NULL");
    ASSERT_REFUSED(c, sofo_step_coordinator(c, plant.u, VALUES(NAN, NAN), signal),
                   SOFO_HELD_NO_READING, "no reading");
    ASSERT_OK(c, sofo_set_learning(c, weights, 100.0));
    ASSERT_REFUSED(c, sofo_step_coordinator(c, plant.u, plant.y, signal), SOFO_ERROR_CONFLICT,
                   "learning");
    ASSERT_SAME_BITS(4, signal, VALUES(7, 7, 7, 7));
    sofo_destroy(c);

    sofo_controller *const agent = new_controller(2, 0);
    ASSERT_OK(agent, sofo_set_step_size_auto(agent));
    ASSERT_REFUSED(agent, sofo_step_local(agent, plant.x, signal), SOFO_ERROR_CONFLICT,
                   "automatic");
    sofo_destroy(agent);
}
END_TEST

Suite *make_suite(void)
{
    Suite *const suite = suite_create("local control");
    TCase *const tests = add_case(suite, "local control");
    tcase_add_loop_test(tests, the_halves_equal_the_central_step, 0, 2);
    tcase_add_test(tests, a_lost_signal_holds_its_input);
    tcase_add_test(tests, what_a_half_cannot_do_is_refused);
    return suite;
}
