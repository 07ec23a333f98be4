/* Learning C never leaves the plant worse off than no control, by more than the dither does. */
#include "drawn_plant.h"

static const int32_t methods[] = {SOFO_METHOD_PREDICTIVE, SOFO_METHOD_STOCHASTIC,
                                  SOFO_METHOD_DETERMINISTIC, SOFO_METHOD_DENOISED};

#define PICK(random, ...) VALUES(__VA_ARGS__)[random_index(random, LENGTH(VALUES(__VA_ARGS__)))]

static drawn_plant *draw(uint64_t seed)
{
    rng random = {seed};
    drawn_plant *const plant = new_zeros(1, sizeof *plant);
    plant->n = (size_t)PICK(&random, 1, 2, 6, 12, 30);
    plant->m = (size_t)PICK(&random, 1, 4, 12);
    plant->mixed_signs = random_index(&random, 3) == 0;
    plant->peak = PICK(&random, 1.04, 1.053, 1.06, 1.1);
    plant->input_unit = PICK(&random, 1e-3, 1, 1e4);
    plant->output_unit = PICK(&random, 1e-2, 1, 230);
    plant->shortfall = PICK(&random, 0, 0, 0.2);
    plant->delay = (size_t)PICK(&random, 0, 0, 3);
    *(random_index(&random, 2) ? &plant->noise : &plant->wander) = PICK(&random, 0, 1e-5, 5e-5);
    plant->random = random;
    plant_draw(plant);
    return plant;
}

static void give_model(const drawn_plant *plant, double factor)
{
    double model[LENGTH(plant->c)];
    for (size_t k = 0; k < plant->n * plant->m; ++k) {
        model[k] = factor * plant->c[k];
    }
    ASSERT_OK(plant->controller, sofo_set_sensitivity_dense(plant->controller, model));
}

static void learn_from(const drawn_plant *plant, double factor)
{
    give_model(plant, factor);
    ASSERT_OK(plant->controller, sofo_set_learning(plant->controller, plant->scales, 300.0));
}

typedef struct record {
    double worst_violation, violation, cost;
} record;

static record run(drawn_plant *plant, size_t steps)
{
    record seen = {0};
    for (size_t k = 0; k < steps; ++k) {
        plant_read(plant);
        plant_step(plant);
        const double violation = plant_violation(plant, plant->u);
        seen.worst_violation = fmax(seen.worst_violation, violation);
        seen.violation += violation / (double)steps;
        seen.cost += plant_cost(plant) / (double)steps;
    }
    return seen;
}

static void assert_safe_and_no_dearer(uint64_t seed, int32_t method, double factor, double dithers)
{
    static const double zeros[DRAWN_INPUTS];
    drawn_plant *const plant = draw(seed);
    drawn_plant *const known = draw(seed);
    plant_attach(plant, method, seed % 3 ? plant->targets : zeros);
    plant_attach(known, method, seed % 3 ? plant->targets : zeros);
    const double dither = plant_dither(plant);
    plant_dither(known);
    learn_from(plant, factor);
    give_model(known, 1.0);

    /* The gradient methods may overshoot even with the true C. */
    const double uncontrolled =
        fmax(plant_violation(plant, plant->targets), run(known, 600).worst_violation);
    const double excess = (run(plant, 600).worst_violation - uncontrolled) / dither;
    ASSERT(excess <= dithers, "seed %d: worse by %g dithers", (int)seed, excess);
    const record ours = run(plant, 200);
    const record best = run(known, 200);
    ASSERT(ours.violation <= best.violation + 0.25 * dither && ours.cost <= 1.1 * best.cost,
           "seed %d: outside by %g dithers, at %g times the cost", (int)seed,
           ours.violation / dither, ours.cost / best.cost);
    sofo_destroy(plant->controller);
    sofo_destroy(known->controller);
    free(plant);
    free(known);
}

START_TEST(learning_from_nothing_is_safe_and_ends_as_with_the_true_c)
{
    for (uint64_t seed = 0; seed < 30; ++seed) {
        assert_safe_and_no_dearer(seed + 100 * (uint64_t)_i, methods[_i], 0.0, 1.0);
    }
}
END_TEST

/* A C of the wrong sign leads the wrong way until a few samples have outweighed it. */
START_TEST(the_predictive_method_does_not_trust_a_given_c_either)
{
    const double factor = VALUES(0.01, 0.3, 3, -1)[_i];
    for (uint64_t seed = 0; seed < 15; ++seed) {
        assert_safe_and_no_dearer(seed, SOFO_METHOD_PREDICTIVE, factor, factor > 0.0 ? 1.0 : 3.0);
    }
}
END_TEST

static drawn_plant *new_street(int32_t method)
{
    drawn_plant *const plant = new_zeros(1, sizeof *plant);
    *plant = (drawn_plant){.n = 12, .m = 8, .peak = 1.08, .input_unit = 1, .output_unit = 1};
    plant_draw(plant);
    plant_attach(plant, method, plant->targets);
    plant_dither(plant);
    learn_from(plant, 0.0);
    return plant;
}

static void release(drawn_plant *plant)
{
    sofo_destroy(plant->controller);
    free(plant);
}

START_TEST(the_risk_holds_with_a_learnt_c)
{
    enum { STEPS = 6000 };
    drawn_plant *const plant = new_street(methods[_i]);
    plant->wander = 2e-4;
    ASSERT_OK(plant->controller, sofo_set_limit_risk(plant->controller, 0.02));
    run(plant, 500);
    double outside[DRAWN_OUTPUTS] = {0};
    double most = 0.0;
    for (int k = 0; k < STEPS; ++k) {
        run(plant, 1);
        for (size_t j = 0; j < plant->m; ++j) {
            outside[j] += plant->y[j] > 1.05;
            most = fmax(most, outside[j] / STEPS);
        }
    }
    ASSERT(most > 0.002 && most < 0.025, "outside on %g of the steps", most);
    release(plant);
}
END_TEST

START_TEST(once_c_is_known_a_jump_is_answered_at_once)
{
    drawn_plant *const plant = new_street(SOFO_METHOD_PREDICTIVE);
    run(plant, 300);
    fill(plant->m, 1.02, plant->offset);
    ASSERT(run(plant, 1).violation < 0.002, "the move was held back");
    release(plant);
}
END_TEST

/* D-OFO asks ever more of an agent that is gone, about which nothing can be learnt. */
START_TEST(an_agent_that_is_gone_does_not_hold_up_the_others)
{
    sofo_controller *const c = new_controller(2, 1);
    ASSERT_OK(c, sofo_set_method(c, SOFO_METHOD_DETERMINISTIC));
    ASSERT_OK(c, sofo_set_step_size_auto(c));
    ASSERT_OK(c, sofo_set_input_quadratic(c, NULL, VALUES(1, 1)));
    ASSERT_OK(c, sofo_set_learning(c, VALUES(1, 1), 100.0));
    ASSERT_OK(c, sofo_set_dither(c, VALUES(0.01, 0.01), 1));
    double u[2] = {0};
    for (int k = 0; k < 70; ++k) {
        ASSERT_OK(c, sofo_step_measured(c, VALUES(u[0], 0), VALUES(1 + 0.1 * u[0])));
        ASSERT_OK(c, sofo_get_setpoint(c, u));
    }
    ASSERT_NEAR(u[0], 1.0, 0.03);
    sofo_destroy(c);
}
END_TEST

START_TEST(a_checkpoint_resumes_while_moves_are_held_back)
{
    drawn_plant *const plant = new_street(methods[_i]);
    drawn_plant *const twin = new_street(methods[_i]);
    sofo_controller *const resumed = twin->controller;
    for (int k = 0; k < 40; ++k) {
        const snapshot saved = take_snapshot(plant->controller);
        ASSERT_OK(resumed, sofo_reset(resumed));
        ASSERT_OK(resumed, sofo_checkpoint_load(resumed, saved.bytes, saved.size));
        free_snapshot(saved);
        run(plant, 1);
        ASSERT_OK(resumed, sofo_step_measured(resumed, plant->x, plant->y));
        ASSERT_SAME_STATE(resumed, plant->controller);
    }
    release(plant);
    release(twin);
}
END_TEST

Suite *make_suite(void)
{
    Suite *const suite = suite_create("caution");
    TCase *const tests = add_case(suite, "caution");
    tcase_add_loop_test(tests, learning_from_nothing_is_safe_and_ends_as_with_the_true_c, 0, 4);
    tcase_add_loop_test(tests, the_predictive_method_does_not_trust_a_given_c_either, 0, 4);
    tcase_add_loop_test(tests, the_risk_holds_with_a_learnt_c, 0, 2);
    tcase_add_test(tests, once_c_is_known_a_jump_is_answered_at_once);
    tcase_add_test(tests, an_agent_that_is_gone_does_not_hold_up_the_others);
    tcase_add_loop_test(tests, a_checkpoint_resumes_while_moves_are_held_back, 0, 2);
    return suite;
}
