/* The report of each input's measured effect, against plants that were miswired on purpose. */
#include "drawn_plant.h"

enum { DENSE, SPARSE, CALLBACK, LEARNT, LEARNT_BY_GRADIENT, N_FORMS };
enum { STILL, RAMPS, WAVES, JUMPS, N_COURSES };

typedef struct trial {
    drawn_plant plant;
    double model[DRAWN_OUTPUTS * DRAWN_INPUTS];
    double swings[DRAWN_INPUTS];
    double effects[DRAWN_INPUTS];
    int32_t callback_result;
    size_t step;
} trial;

static int32_t pull_back(void *user, uint64_t step, size_t m, const double *v, size_t n,
                         double *product)
{
    (void)step;
    const trial *const self = user;
    fill(n, 0.0, product);
    for (size_t k = 0; k < m * n; ++k) {
        product[k % n] += self->model[k] * v[k / n];
    }
    return self->callback_result;
}

static void give_model(trial *self, int form)
{
    const drawn_plant *const plant = &self->plant;
    sofo_controller *const c = plant->controller;
    size_t starts[DRAWN_OUTPUTS + 1];
    size_t columns[LENGTH(self->model)];
    for (size_t k = 0; k < plant->m * plant->n; ++k) {
        starts[k / plant->n + 1] = k + 1;
        columns[k] = k % plant->n;
    }
    starts[0] = 0;
    ASSERT_OK(c, form == SPARSE     ? sofo_set_sensitivity_sparse(c, starts, columns, self->model)
                 : form == CALLBACK ? sofo_set_sensitivity(c, pull_back, self)
                                    : sofo_set_sensitivity_dense(c, self->model));
    if (form >= LEARNT) {
        ASSERT_OK(c, sofo_set_learning(c, plant->scales, 300.0));
    }
}

/* The model's entries are off by up to the share `error`. */
static trial *begin(size_t n, size_t m, uint64_t seed, int form, double error)
{
    trial *const self = new_zeros(1, sizeof *self);
    drawn_plant *const plant = &self->plant;
    *plant = (drawn_plant){.n = n, .m = m, .peak = 1.08, .random = {seed}};
    plant->mixed_signs = seed % 3 == 2;
    plant->input_unit = seed % 2 ? 1e4 : 1.0;
    plant->output_unit = seed % 2 ? 230.0 : 1.0;
    plant_draw(plant);
    plant_attach(plant,
                 form == LEARNT_BY_GRADIENT ? SOFO_METHOD_STOCHASTIC : SOFO_METHOD_PREDICTIVE,
                 plant->targets);
    for (size_t k = 0; k < n * m; ++k) {
        self->model[k] = plant->c[k] * (1.0 + random_uniform(&plant->random, -error, error));
    }
    random_fill(&plant->random, n, -0.1, 0.2, self->swings);
    give_model(self, form);
    return self;
}

static void end(trial *self)
{
    sofo_destroy(self->plant.controller);
    free(self);
}

static void rewire(drawn_plant *plant, size_t input, double factor)
{
    for (size_t j = 0; j < plant->m; ++j) {
        plant->c[j * plant->n + input] *= factor;
    }
}

static void move_loads(trial *self, int course)
{
    drawn_plant *const plant = &self->plant;
    const double time = (double)self->step++ / 25.0;
    for (size_t i = 0; course != STILL && i < plant->n; ++i) {
        const double swing = self->swings[i] * plant->scales[i];
        if (course != JUMPS) {
            plant->loads[i] = swing * (course == WAVES ? sin(time) : fabs(fmod(time, 2.0) - 1.0));
        } else if (random_index(&plant->random, 10 * plant->n) == 0) {
            plant->loads[i] = plant->scales[i] * random_uniform(&plant->random, -0.3, 0.3);
        }
    }
}

static const double *run(trial *self, int course, size_t steps)
{
    for (size_t k = 0; k < steps; ++k) {
        move_loads(self, course);
        plant_read(&self->plant);
        plant_step(&self->plant);
    }
    ASSERT_OK(self->plant.controller, sofo_get_effects(self->plant.controller, self->effects));
    return self->effects;
}

static void assert_only(const trial *self, size_t first, size_t count, double effect)
{
    for (size_t i = 0; i < self->plant.n; ++i) {
        const bool rewired = i >= first && i < first + count;
        ASSERT(fabs(self->effects[i] - (rewired ? effect : 1.0)) < 0.3,
               "input %zu has the effect %g", i, self->effects[i]);
    }
}

START_TEST(one_miswired_input_among_many_is_found)
{
    for (uint64_t seed = 0; seed < 6; ++seed) {
        const bool learns = _i >= LEARNT;
        trial *const self = begin(learns || _i == CALLBACK ? 12 : 108, 24, seed, _i, 0.0);
        const size_t wrong = random_index(&self->plant.random, self->plant.n);
        rewire(&self->plant, wrong, -1.0);
        self->plant.noise = 1e-7;
        plant_dither(&self->plant);
        run(self, STILL, 0);
        assert_only(self, 0, 0, 1.0);
        run(self, STILL, learns ? 120 : 30);
        assert_only(self, wrong, 1, -1.0);
        end(self);
    }
}
END_TEST

START_TEST(a_miswired_inverter_shows_by_its_own_scatter_while_loads_move)
{
    for (uint64_t seed = 0; seed < 6; ++seed) {
        trial *const self = begin(20, 12, seed, DENSE, 0.03);
        const size_t wrong = 2 * random_index(&self->plant.random, 10);
        rewire(&self->plant, wrong, -1.0);
        self->plant.shortfall = 0.3;
        run(self, _i, 60);
        assert_only(self, wrong, 1, -1.0);
        end(self);
    }
}
END_TEST

START_TEST(both_inputs_of_an_agent_and_other_factors_are_measured)
{
    const double factor = VALUES(-1, 0, 0.4, 3)[_i];
    int found = 0;
    for (uint64_t seed = 0; seed < 6; ++seed) {
        trial *const self = begin(16, 12, seed, DENSE, 0.0);
        rewire(&self->plant, 6, factor);
        rewire(&self->plant, 7, factor);
        plant_dither(&self->plant);
        run(self, STILL, 40);
        /* An effect of 1 says that the evidence does not single the input out. */
        const double *const effects = self->effects;
        for (size_t i = 0; i < 16; ++i) {
            const bool measured = i / 2 == 3 && fabs(effects[i] - factor) < 0.1;
            ASSERT(measured || effects[i] == 1.0, "input %zu has the effect %g", i, effects[i]);
            found += measured;
        }

        /* The evidence is the plant's own, so a mended C fits it at once. */
        memcpy(self->model, self->plant.c, sizeof self->model);
        give_model(self, DENSE);
        run(self, STILL, 0);
        assert_only(self, 0, 0, 1.0);
        end(self);
    }
    ck_assert_int_ge(found, factor < 0.0 ? 12 : 8);
}
END_TEST

START_TEST(no_input_is_accused_for_what_loads_and_noise_do)
{
    for (uint64_t seed = 0; seed < 24; ++seed) {
        const size_t n = (size_t)VALUES(1, 2, 8, 30)[seed % 4];
        trial *const self = begin(n, seed < 8 ? 1 : 12, seed, seed % 5 ? DENSE : LEARNT, 0.2);
        self->plant.delay = seed % 7 == 0 ? 3 : 0;
        ASSERT_OK(self->plant.controller,
                  sofo_set_delay(self->plant.controller, self->plant.delay));
        self->plant.noise = VALUES(0, 1e-5, 1e-3)[seed / 4 % 3];
        if (seed % 5 < 2) {
            plant_dither(&self->plant);
        }
        for (int k = 0; k < 50; ++k) {
            const double *const effects = run(self, _i, 3);
            for (size_t i = 0; i < n; ++i) {
                ASSERT(effects[i] >= 0.0, "seed %d: input %zu has %g", (int)seed, i, effects[i]);
            }
        }
        end(self);
    }
}
END_TEST

/* It runs to the edge of its set, and stays there: those few steps are all the evidence. */
START_TEST(a_lone_battery_needs_no_dither)
{
    const double factor = VALUES(-1, 0.5, 1, 2)[_i];
    sofo_controller *const c = new_controller(1, 1);
    ASSERT_OK(c, sofo_set_method(c, SOFO_METHOD_PREDICTIVE));
    ASSERT_OK(c, sofo_set_step_size_auto(c));
    ASSERT_OK(c, sofo_set_sensitivity_dense(c, VALUES(1)));
    ASSERT_OK(c, sofo_set_output_quadratic(c, NULL, NULL));
    ASSERT_OK(c, sofo_set_projection_box(c, VALUES(-3000), VALUES(3000)));
    double u = 0.0;
    for (int k = 0; k < 2000; ++k) {
        const double load = VALUES(600, -400, 200, -900)[k / 20 % 4];
        ASSERT_OK(c, sofo_step_measured(c, &u, VALUES(factor * u - load)));
        ASSERT_OK(c, sofo_get_setpoint(c, &u));
    }
    double effect;
    ASSERT_OK(c, sofo_get_effects(c, &effect));
    ASSERT_NEAR(effect, factor, 0.1);
    sofo_destroy(c);
}
END_TEST

START_TEST(lost_and_late_outputs_are_left_out)
{
    trial *const self = begin(8, 6, 0, DENSE, 0.0);
    drawn_plant *const plant = &self->plant;
    ASSERT_OK(plant->controller, sofo_set_output_delays(plant->controller, (size_t[6]){1}));
    rewire(plant, 2, -1.0);
    plant_dither(plant);
    plant_read(plant);
    for (int k = 0; k < 60; ++k) {
        const double late = plant->y[0];
        plant_read(plant);
        const double now = plant->y[0];
        plant->y[0] = late;
        plant->y[1 + random_index(&plant->random, 5)] = NAN;
        plant_step(plant);
        plant->y[0] = now;
    }
    run(self, STILL, 0);
    assert_only(self, 2, 1, -1.0);
    end(self);
}
END_TEST

START_TEST(refusals_name_their_cause_and_write_nothing)
{
    trial *const self = begin(4, 3, 0, CALLBACK, 0.0);
    sofo_controller *const c = self->plant.controller;
    double effects[4] = {7, 7, 7, 7};
    run(self, STILL, 5);
    self->callback_result = -1;
    ASSERT_REFUSED(c, sofo_get_effects(c, effects), SOFO_ERROR_SENSITIVITY, "sensitivity");
    ASSERT_REFUSED(c, sofo_get_effects(c, NULL), SOFO_ERROR_ARGUMENT, "effects");
    ASSERT_OK(c, sofo_set_method(c, SOFO_METHOD_STOCHASTIC));
    ASSERT_REFUSED(c, sofo_get_effects(c, effects), SOFO_ERROR_NOT_CONFIGURED, "PREDICTIVE");
    ASSERT_SAME_BITS(4, effects, VALUES(7, 7, 7, 7));
    end(self);
}
END_TEST

Suite *make_suite(void)
{
    Suite *const suite = suite_create("effects");
    TCase *const tests = add_case(suite, "effects");
    tcase_add_loop_test(tests, one_miswired_input_among_many_is_found, 0, N_FORMS);
    tcase_add_loop_test(tests, a_miswired_inverter_shows_by_its_own_scatter_while_loads_move, 0,
                        N_COURSES);
    tcase_add_loop_test(tests, both_inputs_of_an_agent_and_other_factors_are_measured, 0, 4);
    tcase_add_loop_test(tests, no_input_is_accused_for_what_loads_and_noise_do, 0, N_COURSES);
    tcase_add_loop_test(tests, a_lone_battery_needs_no_dither, 0, 4);
    tcase_add_test(tests, lost_and_late_outputs_are_left_out);
    tcase_add_test(tests, refusals_name_their_cause_and_write_nothing);
    return suite;
}
