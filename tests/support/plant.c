#include "plant.h"

static double row_times(const plant *model, size_t j, const double *x)
{
    double sum = 0.0;
    for (size_t i = 0; i < model->n_inputs; ++i) {
        sum += model->c[j * model->n_inputs + i] * x[i];
    }
    return sum;
}

static void lose_some(rng *random, size_t n, double *readings)
{
    for (size_t k = 0; k < n; ++k) {
        readings[k] = random_index(random, 10) == 0 ? NAN : readings[k];
    }
}

void plant_answer(const plant *model, uint64_t step, const double *u, double *x, double *y)
{
    rng random = {step};
    for (size_t i = 0; i < model->n_inputs; ++i) {
        x[i] = u[i] * random_uniform(&random, 0.4, 1.2);
    }
    for (size_t j = 0; j < model->n_outputs; ++j) {
        y[j] = row_times(model, j, x) + random_uniform(&random, -1e-3, 1e-3);
    }
    /* On other steps, so that one reading is always left. */
    if (model->features & WITH_LOST_READINGS && step % 3 == 1) {
        lose_some(&random, model->n_inputs, x);
    }
    if (model->features & WITH_LOST_READINGS && step % 3 == 2) {
        lose_some(&random, model->n_outputs, y);
    }
}

/* The weights keep the curvature below 8, whatever C is. */
static void set_costs(const plant *model, sofo_controller *controller, const double *targets)
{
    double square = 1e-6;
    for (size_t j = 0; j < model->n_outputs; ++j) {
        square += row_times(model, j, model->c + j * model->n_inputs);
    }
    rng random = {1};
    double *const weights = new_filled(model->n_inputs + model->n_outputs, 0.0);
    random_fill(&random, model->n_inputs, 0.5, 2.0, weights);
    ASSERT_OK(controller, sofo_set_input_quadratic(controller, weights, targets));
    random_fill(&random, model->n_outputs, 0.0, 2.0 / square, weights);
    ASSERT_OK(controller, sofo_set_output_quadratic(controller, weights, NULL));
    free(weights);
}

static void set_set(const plant *model, sofo_controller *controller)
{
    double *const lower = new_filled(model->n_inputs, -0.5);
    double *const upper = new_filled(model->n_inputs, 0.9);
    double *const rating = new_filled(model->n_inputs, 1.0);
    if (model->n_inputs % 2 == 0) {
        ASSERT_OK(controller,
                  sofo_set_projection_inverters(controller, NULL, upper, lower, NULL, rating));
    } else {
        ASSERT_OK(controller, sofo_set_projection_box(controller, lower, upper));
    }
    free(lower);
    free(upper);
    free(rating);
}

/* The costs alone would take the outputs well past these. */
static void set_limits(const plant *model, sofo_controller *controller, const double *targets)
{
    double *const lower = new_filled(model->n_outputs, 0.0);
    double *const upper = new_filled(model->n_outputs, 0.0);
    for (size_t j = 0; j < model->n_outputs; ++j) {
        upper[j] = 2e-3 + 0.1 * fabs(row_times(model, j, targets));
        lower[j] = -upper[j];
    }
    ASSERT_OK(controller, sofo_set_limits(controller, lower, upper));
    free(lower);
    free(upper);
}

static void set_stages(const plant *model, sofo_controller *controller)
{
    double *const ones = new_filled(model->n_inputs, 1.0);
    double *const small = new_filled(model->n_inputs, 0.05);
    if (model->features & WITH_RISK) {
        ASSERT_OK(controller, sofo_set_limit_risk(controller, 0.05));
    }
    if (model->features & WITH_AUTOMATIC_STEPS) {
        ASSERT_OK(controller, sofo_set_step_size_auto(controller));
    }
    if (model->features & WITH_DENOISING) {
        ASSERT_OK(controller, sofo_set_method(controller, SOFO_METHOD_DENOISED));
    }
    if (model->features & WITH_LEARNING) {
        ASSERT_OK(controller, sofo_set_learning(controller, ones, 100.0));
    }
    if (model->features & WITH_DELAY) {
        ASSERT_OK(controller, sofo_set_delay(controller, 1));
    }
    if (model->features & WITH_SHAPING) {
        ASSERT_OK(controller, sofo_set_rate_limit(controller, small));
        ASSERT_OK(controller, sofo_set_filter(controller, 1.0));
        ASSERT_OK(controller, sofo_set_dither(controller, small, 7));
    }
    if (model->features & WITH_SETTLING) {
        ASSERT_OK(controller, sofo_set_settling(controller, small, 3));
    }
    free(ones);
    free(small);
}

void plant_configure(const plant *model, sofo_controller *controller)
{
    rng random = {2};
    double *const targets = new_filled(model->n_inputs, 0.0);
    random_fill(&random, model->n_inputs, 0.3, 1.5, targets);
    ASSERT_OK(controller, sofo_set_step_size(controller, 0.1));
    ASSERT_OK(controller, sofo_set_regularization(controller, 0.01));
    ASSERT_OK(controller, sofo_set_sensitivity_dense(controller, model->c));
    set_costs(model, controller, targets);
    set_set(model, controller);
    if (model->features & WITH_LIMITS) {
        set_limits(model, controller, targets);
    }
    set_stages(model, controller);
    free(targets);
}

void plant_run(const plant *model, sofo_controller *controller, size_t steps)
{
    double *const u = new_filled(model->n_inputs, 0.0);
    double *const x = new_filled(model->n_inputs, 0.0);
    double *const y = new_filled(model->n_outputs, 0.0);
    for (size_t k = 0; k < steps; ++k) {
        uint64_t step = 0;
        ASSERT_OK(controller, sofo_get_step_count(controller, &step));
        ASSERT_OK(controller, sofo_get_setpoint(controller, u));
        plant_answer(model, step, u, x, y);
        ASSERT_OK(controller, sofo_step_measured(controller, x, y));
    }
    free(u);
    free(x);
    free(y);
}

/* Steps once, and writes the setpoint and then the multipliers. */
static void step_and_look(const plant *model, sofo_controller *controller, double *seen)
{
    plant_run(model, controller, 1);
    ASSERT_OK(controller, sofo_get_setpoint(controller, seen));
    ASSERT_OK(controller, sofo_get_limit_report(controller, NULL, seen + model->n_inputs, NULL));
}

void assert_follows_dense(const plant *model, sofo_controller *controller, size_t steps)
{
    const size_t size = model->n_inputs + model->n_outputs;
    sofo_controller *const dense = new_controller(model->n_inputs, model->n_outputs);
    plant_configure(model, dense);
    ASSERT_OK(dense, sofo_set_backends(dense, 0));
    double *const actual = new_filled(size, 0.0);
    double *const expected = new_filled(size, 0.0);
    bool limits_acted = false;
    for (size_t k = 0; k < steps; ++k) {
        step_and_look(model, controller, actual);
        step_and_look(model, dense, expected);
        ASSERT_CLOSE(size, actual, expected, 1e-8);
        for (size_t j = model->n_inputs; j < size; ++j) {
            limits_acted |= expected[j] != 0.0;
        }
    }
    ASSERT(limits_acted || !(model->features & WITH_LIMITS), "no limit ever acted");
    free(actual);
    free(expected);
    sofo_destroy(dense);
}

void plant_pull_back(const plant *model, const double *v, double *product)
{
    for (size_t i = 0; i < model->n_inputs; ++i) {
        product[i] = 0.0;
        for (size_t j = 0; j < model->n_outputs; ++j) {
            product[i] += model->c[j * model->n_inputs + i] * v[j];
        }
    }
}

/* With g_y = |y|^2 / 2, a step of 1 from u = 0 leads to -C'y. */
void controller_pull_back(sofo_controller *controller, size_t n_inputs, size_t n_outputs,
                          const double *v, double *product)
{
    double *const zeros = new_filled(n_inputs + n_outputs, 0.0);
    double *const halves = new_filled(n_outputs, 0.5);
    ASSERT_OK(controller, sofo_set_input_gradient(controller, NULL, NULL));
    ASSERT_OK(controller, sofo_set_output_quadratic(controller, halves, zeros));
    ASSERT_OK(controller, sofo_set_projection(controller, NULL, NULL));
    ASSERT_OK(controller, sofo_set_method(controller, SOFO_METHOD_DETERMINISTIC));
    ASSERT_OK(controller, sofo_set_step_size(controller, 1.0));
    ASSERT_OK(controller, sofo_set_setpoint(controller, zeros));
    ASSERT_OK(controller, sofo_step_measured(controller, zeros, v));
    ASSERT_OK(controller, sofo_get_setpoint(controller, product));
    for (size_t i = 0; i < n_inputs; ++i) {
        product[i] = -product[i];
    }
    free(zeros);
    free(halves);
}

void controller_project(sofo_controller *controller, size_t n, const double *point,
                        double *projected)
{
    double *const x = new_filled(n, 0.0);
    ASSERT_OK(controller, sofo_set_step_size(controller, 1.0));
    ASSERT_OK(controller, sofo_set_setpoint(controller, point));
    ASSERT_OK(controller, sofo_step_measured(controller, x, NULL));
    ASSERT_OK(controller, sofo_get_setpoint(controller, projected));
    free(x);
}
