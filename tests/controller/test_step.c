/* The step's formula, against a plain one on seeded random problems, and the defaults. */
#include "support.h"

enum { MOST = 21 };

typedef struct cost {
    double weights[MOST];
    double targets[MOST];
} cost;

typedef struct problem {
    size_t n;
    size_t m;
    double c[MOST * MOST];
    cost of_inputs;
    cost of_outputs;
    double lower[MOST];
    double upper[MOST];
    double alpha;
    double eta;
    bool stochastic;
} problem;

static int32_t differentiate(void *user, uint64_t step, size_t n, const double *at, double *out)
{
    (void)step;
    const cost *const g = user;
    for (size_t i = 0; i < n; ++i) {
        out[i] = 2.0 * g->weights[i] * (at[i] - g->targets[i]);
    }
    return 0;
}

static int32_t pull_back(void *user, uint64_t step, size_t m, const double *v, size_t n,
                         double *out)
{
    (void)step;
    const problem *const p = user;
    for (size_t i = 0; i < n; ++i) {
        out[i] = 0.0;
        for (size_t j = 0; j < m; ++j) {
            out[i] += p->c[j * n + i] * v[j];
        }
    }
    return 0;
}

static int32_t clip(void *user, uint64_t step, size_t n, const double *point, double *out)
{
    (void)step;
    const problem *const p = user;
    for (size_t i = 0; i < n; ++i) {
        out[i] = fmin(fmax(point[i], p->lower[i]), p->upper[i]);
    }
    return 0;
}

/* u <- Proj( u - alpha * ( A'( C' grad g_y(y) + grad g_x(x) ) + eta * u ) ), for the true A. */
static void reference_step(const problem *p, const double *ratios, const double *x, const double *y,
                           double *u)
{
    for (size_t i = 0; i < p->n; ++i) {
        double gradient = 2.0 * p->of_inputs.weights[i] * (x[i] - p->of_inputs.targets[i]);
        for (size_t j = 0; j < p->m; ++j) {
            const double slope = 2.0 * p->of_outputs.weights[j] * (y[j] - p->of_outputs.targets[j]);
            gradient += isnan(y[j]) ? 0.0 : p->c[j * p->n + i] * slope;
        }
        const double a = p->stochastic ? ratios[i] : 1.0;
        const double moved = isnan(x[i]) ? u[i] : u[i] - p->alpha * (a * gradient + p->eta * u[i]);
        u[i] = fmin(fmax(moved, p->lower[i]), p->upper[i]);
    }
}

static void draw_cost(rng *random, cost *g)
{
    random_fill(random, MOST, 0.0, 2.0, g->weights);
    random_fill(random, MOST, -2.0, 2.0, g->targets);
}

static void draw_settings(rng *random, problem *p)
{
    random_fill(random, LENGTH(p->c), -0.5, 0.5, p->c);
    draw_cost(random, &p->of_inputs);
    draw_cost(random, &p->of_outputs);
    random_fill(random, MOST, -1.5, -0.1, p->lower);
    random_fill(random, MOST, 0.1, 1.5, p->upper);
    p->alpha = random_uniform(random, 0.01, 0.1);
    p->eta = random_index(random, 2) == 0 ? 0.0 : random_uniform(random, 0.0, 1.0);
}

/* Each of the four low bits of `callbacks` puts a callback in a built-in part's place. */
static void configure(sofo_controller *c, problem *p, uint64_t callbacks)
{
    cost *const g_x = &p->of_inputs;
    cost *const g_y = &p->of_outputs;
    ASSERT_OK(c, callbacks & 1U ? sofo_set_input_gradient(c, differentiate, g_x)
                                : sofo_set_input_quadratic(c, g_x->weights, g_x->targets));
    ASSERT_OK(c, callbacks & 2U ? sofo_set_output_gradient(c, differentiate, g_y)
                                : sofo_set_output_quadratic(c, g_y->weights, g_y->targets));
    ASSERT_OK(c, callbacks & 4U ? sofo_set_sensitivity(c, pull_back, p)
                                : sofo_set_sensitivity_dense(c, p->c));
    ASSERT_OK(c, callbacks & 8U ? sofo_set_projection(c, clip, p)
                                : sofo_set_projection_box(c, p->lower, p->upper));
    ASSERT_OK(c, sofo_set_step_size(c, p->alpha));
    ASSERT_OK(c, sofo_set_regularization(c, p->eta));
}

static void compare_step(rng *random, sofo_controller *controller, const problem *p, bool lossy)
{
    double ratios[MOST], x[MOST], y[MOST], expected[MOST], actual[MOST];
    ASSERT_OK(controller, sofo_get_setpoint(controller, expected));
    random_fill(random, MOST, -1.0, 1.5, ratios);
    random_fill(random, MOST, -2.0, 2.0, y);
    const size_t always_read = random_index(random, p->n);
    for (size_t i = 0; i < p->n; ++i) {
        const bool lost = lossy && i != always_read && random_index(random, 4) == 0;
        x[i] = lost ? NAN : ratios[i] * expected[i];
    }
    for (size_t j = 0; lossy && j < p->m; ++j) {
        y[j] = random_index(random, 4) == 0 ? NAN : y[j];
    }
    reference_step(p, ratios, x, y, expected);
    ASSERT_OK(controller, sofo_step_measured(controller, x, y));
    ASSERT_OK(controller, sofo_get_setpoint(controller, actual));
    ASSERT_CLOSE(p->n, actual, expected, 1e-13);
}

enum { DETERMINISTIC = 1, LOST_READINGS = 2, CHANGING_SETTINGS = 4, N_VARIANTS = 8 };

START_TEST(steps_follow_the_formula_with_any_mix_of_parts)
{
    for (uint64_t seed = 0; seed < 160; ++seed) {
        rng random = {seed};
        problem p = {.stochastic = !(_i & DETERMINISTIC)};
        p.n = 1 + random_index(&random, MOST);
        p.m = random_index(&random, MOST + 1);
        sofo_controller *const controller = new_controller(p.n, p.m);
        if (!p.stochastic) {
            ASSERT_OK(controller, sofo_set_method(controller, SOFO_METHOD_DETERMINISTIC));
        }
        double start[MOST];
        random_fill(&random, MOST, -2.0, 2.0, start);
        ASSERT_OK(controller, sofo_set_setpoint(controller, start));
        for (int step = 0; step < 12; ++step) {
            if (step == 0 || _i & CHANGING_SETTINGS) {
                draw_settings(&random, &p);
                configure(controller, &p, step == 0 ? seed : random_bits(&random));
            }
            compare_step(&random, controller, &p, _i & LOST_READINGS);
        }
        sofo_destroy(controller);
    }
}
END_TEST

/* grad g_y = 6, C' of it (6, 12), with grad g_x (8, 10), times A (4, -10), with eta u (5, -9.5). */
START_TEST(one_step_by_hand)
{
    sofo_controller *const c = new_controller(2, 1);
    ASSERT_OK(c, sofo_set_sensitivity_dense(c, VALUES(1, 2)));
    ASSERT_OK(c, sofo_set_input_quadratic(c, NULL, NULL));
    ASSERT_OK(c, sofo_set_output_quadratic(c, NULL, NULL));
    ASSERT_OK(c, sofo_set_step_size(c, 0.25));
    ASSERT_OK(c, sofo_set_regularization(c, 0.5));
    ASSERT_OK(c, sofo_set_setpoint(c, VALUES(2, 1)));
    ASSERT_OK(c, sofo_step_measured(c, VALUES(1, -1), VALUES(3)));
    ASSERT_SETPOINT(c, 0.75, 3.375);
    sofo_destroy(c);
}
END_TEST

START_TEST(by_default_nothing_moves_the_setpoint)
{
    sofo_controller *const c = new_controller(2, 1);
    ck_assert_str_eq(sofo_last_error(c), "");
    ASSERT_SETPOINT(c, 0, 0);
    ASSERT_OK(c, sofo_set_step_size(c, 0.5));
    ASSERT_OK(c, sofo_set_setpoint(c, VALUES(-1e300, 7)));
    ASSERT_OK(c, sofo_step_measured(c, VALUES(3, 4), VALUES(5)));
    ASSERT_SETPOINT(c, -1e300, 7);
    sofo_destroy(c);
}
END_TEST

static int32_t comply(void *user, uint64_t step, const double *u, double *x, double *y)
{
    (void)user;
    (void)step;
    (void)y;
    x[0] = u[0];
    return 0;
}

/* The minimum of (u - 3)^2 + u^2 / 2 is at 2, and the error shrinks by 1 - 3 alpha a step. */
START_TEST(a_controller_needs_no_outputs)
{
    sofo_controller *const c = new_controller(1, 0);
    ASSERT_OK(c, sofo_set_measurement(c, comply, NULL));
    ASSERT_OK(c, sofo_set_sensitivity_dense(c, NULL));
    ASSERT_OK(c, sofo_set_input_quadratic(c, NULL, VALUES(3)));
    ASSERT_OK(c, sofo_set_regularization(c, 1.0));
    ASSERT_OK(c, sofo_set_step_size(c, 0.1));
    for (int step = 1; step <= 20; ++step) {
        ASSERT_OK(c, sofo_step(c));
        ASSERT_SETPOINT(c, 2.0 - 2.0 * pow(0.7, step));
    }
    ASSERT_REFUSED(c, sofo_step_measured(c, VALUES(NAN), NULL), SOFO_HELD_NO_READING, "no reading");
    sofo_destroy(c);
}
END_TEST

START_TEST(a_step_names_the_setting_that_it_lacks)
{
    sofo_controller *const c = new_controller(1, 1);
    const sofo_status lacking = SOFO_ERROR_NOT_CONFIGURED;
    double alpha = 0.0;
    ASSERT_REFUSED(c, sofo_step(c), lacking, "measurement callback");
    ASSERT_OK(c, sofo_set_measurement(c, comply, NULL));
    ASSERT_REFUSED(c, sofo_step(c), lacking, "step size");
    ASSERT_REFUSED(c, sofo_step_measured(c, VALUES(1), VALUES(1)), lacking, "step size");
    ASSERT_REFUSED(c, sofo_get_step_sizes(c, &alpha), lacking, "step size");
    ASSERT_OK(c, sofo_set_step_size(c, 0.1));
    ASSERT_OK(c, sofo_set_output_quadratic(c, NULL, NULL));
    ASSERT_REFUSED(c, sofo_step(c), lacking, "sensitivity");
    ASSERT_OK(c, sofo_set_sensitivity_dense(c, VALUES(1)));
    ASSERT_OK(c, sofo_step(c));
    ck_assert_str_eq(sofo_last_error(c), "");
    ASSERT_OK(c, sofo_set_sensitivity(c, NULL, NULL));
    ASSERT_REFUSED(c, sofo_step(c), lacking, "sensitivity");
    ASSERT_OK(c, sofo_set_measurement(c, NULL, NULL));
    ASSERT_REFUSED(c, sofo_step(c), lacking, "measurement callback");
    sofo_destroy(c);
}
END_TEST

START_TEST(a_decaying_setpoint_is_never_denormal)
{
    sofo_controller *const c = new_controller(1, 0);
    ASSERT_OK(c, sofo_set_measurement(c, comply, NULL));
    ASSERT_OK(c, sofo_set_regularization(c, 1.0));
    ASSERT_OK(c, sofo_set_step_size(c, 0.4));
    double u = 1.0;
    ASSERT_OK(c, sofo_set_setpoint(c, &u));
    for (int step = 0; step < 2000; ++step) {
        ASSERT_OK(c, sofo_step(c));
        ASSERT_OK(c, sofo_get_setpoint(c, &u));
        ASSERT(fpclassify(u) != FP_SUBNORMAL, "step %d left %g", step, u);
    }
    ck_assert(u == 0.0);
    sofo_destroy(c);
}
END_TEST

Suite *make_suite(void)
{
    Suite *const suite = suite_create("step");
    TCase *const tests = add_case(suite, "step");
    tcase_add_loop_test(tests, steps_follow_the_formula_with_any_mix_of_parts, 0, N_VARIANTS);
    tcase_add_test(tests, one_step_by_hand);
    tcase_add_test(tests, by_default_nothing_moves_the_setpoint);
    tcase_add_test(tests, a_controller_needs_no_outputs);
    tcase_add_test(tests, a_step_names_the_setting_that_it_lacks);
    tcase_add_test(tests, a_decaying_setpoint_is_never_denormal);
    return suite;
}
