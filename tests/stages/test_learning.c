/* Learning C, against the plant's own. */
#include "linear_loop.h"

static const double scales[] = {1.0, 1.0, 1.0};

/* The last input always complies, so only the dither excites it. */
static sofo_controller *attach_learner(loop *plant, const double *model)
{
    *plant = (loop){.n = 3,
                    .m = 2,
                    .c = {0.5, 0.2, 0.3, 0.1, 0.7, 0.4},
                    .offset = {1, 1},
                    .shortfall = {0.5, 0.5},
                    .noise = 1e-3};
    sofo_controller *const c = plant->controller = new_controller(3, 2);
    if (model != NULL) {
        ASSERT_OK(c, sofo_set_sensitivity_dense(c, model));
    }
    ASSERT_OK(c, sofo_set_learning(c, scales, 300.0));
    ASSERT_OK(c, sofo_set_dither(c, VALUES(0, 0, 0.02), 7));
    ASSERT_OK(c, sofo_set_input_quadratic(c, NULL, VALUES(1, 1, 0)));
    ASSERT_OK(c, sofo_set_output_quadratic(c, VALUES(4, 4), VALUES(1, 1)));
    ASSERT_OK(c, sofo_set_step_size_auto(c));
    return c;
}

static void assert_learnt(const loop *plant, double tolerance)
{
    double estimate[6];
    ASSERT_OK(plant->controller, sofo_get_sensitivity_dense(plant->controller, estimate));
    ASSERT_CLOSE(6, estimate, plant->c, tolerance);
}

START_TEST(c_is_learnt_from_nothing_or_from_a_wrong_model)
{
    loop plant;
    loop informed;
    sofo_controller *const c = attach_learner(&plant, _i ? VALUES(-1, 2, 0, 3, -0.5, -1) : NULL);
    attach_learner(&informed, plant.c);
    ASSERT_OK(informed.controller, sofo_set_learning(informed.controller, NULL, 0.0));
    run(&plant, 1000);
    run(&informed, 1000);
    assert_learnt(&plant, 0.02);
    ASSERT_CLOSE(3, run(&plant, 5000).u, run(&informed, 5000).u, 0.01);
    sofo_destroy(c);
    sofo_destroy(informed.controller);
}
END_TEST

START_TEST(the_estimate_follows_a_plant_that_changes)
{
    loop plant;
    sofo_controller *const c = attach_learner(&plant, NULL);
    run(&plant, 20000);
    memcpy(plant.c, VALUES(0.2, 0.4, 0.1, 0.3, 0.2, 0.6), 6 * sizeof(double));
    run(&plant, 2000);
    assert_learnt(&plant, 0.02);
    sofo_destroy(c);
}
END_TEST

/* The inputs rest, or all but rest, while the outputs go on wandering. */
START_TEST(a_long_night_leaves_the_estimate_alone)
{
    loop plant;
    sofo_controller *const c = attach_learner(&plant, NULL);
    run(&plant, 2000);
    const double room = _i ? 1e-5 : 0.0;
    ASSERT_OK(c, sofo_set_projection_box(c, VALUES(-room, -room, -room), VALUES(room, room, room)));
    run(&plant, 100000);
    assert_learnt(&plant, 0.02);
    ASSERT_OK(c, sofo_set_projection(c, NULL, NULL));
    for (int k = 0; k < 500; ++k) {
        run(&plant, 1);
        assert_learnt(&plant, 0.03);
    }
    sofo_destroy(c);
}
END_TEST

START_TEST(lost_readings_do_not_stop_it)
{
    loop plant;
    sofo_controller *const c = attach_learner(&plant, NULL);
    for (int k = 0; k < 5000; ++k) {
        answer(&plant);
        const size_t lost = random_index(&plant.random, 20);
        if (lost < 5) {
            *(lost < 3 ? &plant.x[lost] : &plant.y[lost - 3]) = NAN;
        }
        advance(&plant);
    }
    assert_learnt(&plant, 0.06);
    sofo_destroy(c);
}
END_TEST

START_TEST(limits_hold_with_no_model)
{
    loop plant;
    sofo_controller *const c = attach_learner(&plant, NULL);
    ASSERT_OK(c, sofo_set_output_gradient(c, NULL, NULL));
    ASSERT_OK(c, sofo_set_projection_box(c, VALUES(0, 0, -1), VALUES(1, 1, 1)));
    ASSERT_OK(c, sofo_set_limits(c, NULL, VALUES(1.2, 1.2)));
    run(&plant, 1000);
    const tally mean = run(&plant, 5000);
    ASSERT_NEAR(fmax(mean.y[0], mean.y[1]), 1.2, 0.005);
    sofo_destroy(c);
}
END_TEST

START_TEST(only_a_dense_c_is_learnt)
{
    const size_t rows[] = {0, 0};
    sofo_controller *const c = new_controller(3, 1);
    ASSERT_OK(c, sofo_set_sensitivity_sparse(c, rows, NULL, NULL));
    ASSERT_REFUSED(c, sofo_set_learning(c, scales, 100.0), SOFO_ERROR_CONFLICT, "dense");
    ASSERT_OK(c, sofo_set_sensitivity(c, NULL, NULL));
    ASSERT_OK(c, sofo_set_learning(c, scales, 100.0));
    ASSERT_REFUSED(c, sofo_set_sensitivity_sparse(c, rows, NULL, NULL), SOFO_ERROR_CONFLICT,
                   "dense");
    sofo_destroy(c);
}
END_TEST

Suite *make_suite(void)
{
    Suite *const suite = suite_create("learning");
    TCase *const tests = add_case(suite, "learning");
    tcase_add_loop_test(tests, c_is_learnt_from_nothing_or_from_a_wrong_model, 0, 2);
    tcase_add_test(tests, the_estimate_follows_a_plant_that_changes);
    tcase_add_loop_test(tests, a_long_night_leaves_the_estimate_alone, 0, 2);
    tcase_add_test(tests, lost_readings_do_not_stop_it);
    tcase_add_test(tests, limits_hold_with_no_model);
    tcase_add_test(tests, only_a_dense_c_is_learnt);
    return suite;
}
