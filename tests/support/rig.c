#include "rig.h"

static const double matrix[RIG_OUTPUTS * RIG_INPUTS] = {
    0.9, 0.4, 0.3, 0.1, 0.3, 0.1, 1.2, 0.7, -0.5, 0.2, 0.6, -0.3,
};

static void check_input(size_t n, const double *in)
{
    for (size_t i = 0; i < n; ++i) {
        ASSERT(isfinite(in[i]), "a callback was given %g at index %zu", in[i], i);
    }
}

static void check_call(const rig *host, uint64_t step, size_t n, const double *out)
{
    uint64_t committed = 0;
    ASSERT_OK(host->controller, sofo_get_step_count(host->controller, &committed));
    ASSERT(step == committed, "a callback's step is not the number of committed steps");
    for (size_t i = 0; i < n; ++i) {
        ASSERT(isnan(out[i]), "a callback's output holds %g at index %zu, not NaN", out[i], i);
    }
}

static int32_t finish(rig *host, callback_kind kind, size_t n, double *out)
{
    return host->hook != NULL && host->hooked == kind ? host->hook(host, n, out) : 0;
}

static int32_t measure(void *user, uint64_t step, const double *u, double *x, double *y)
{
    rig *const host = user;
    double readings[RIG_INPUTS + RIG_OUTPUTS];
    check_input(RIG_INPUTS, u);
    check_call(host, step, RIG_INPUTS, x);
    check_call(host, step, RIG_OUTPUTS, y);
    plant_answer(&host->model, step, u, readings, readings + RIG_INPUTS);
    const int32_t result = finish(host, MEASUREMENT, LENGTH(readings), readings);
    memcpy(x, readings, RIG_INPUTS * sizeof *x);
    memcpy(y, readings + RIG_INPUTS, RIG_OUTPUTS * sizeof *y);
    return result;
}

static int32_t input_gradient(void *user, uint64_t step, size_t n, const double *at, double *out)
{
    ASSERT(n == RIG_INPUTS, "the input gradient was asked for %zu values", n);
    check_input(n, at);
    check_call(user, step, n, out);
    for (size_t i = 0; i < n; ++i) {
        out[i] = 2.0 * (at[i] - 1.0);
    }
    return finish(user, INPUT_GRADIENT, n, out);
}

static int32_t output_gradient(void *user, uint64_t step, size_t n, const double *at, double *out)
{
    ASSERT(n == RIG_OUTPUTS, "the output gradient was asked for %zu values", n);
    check_input(n, at);
    check_call(user, step, n, out);
    memcpy(out, at, n * sizeof *out);
    return finish(user, OUTPUT_GRADIENT, n, out);
}

static int32_t sensitivity(void *user, uint64_t step, size_t m, const double *v, size_t n,
                           double *out)
{
    rig *const host = user;
    ASSERT(m == RIG_OUTPUTS && n == RIG_INPUTS, "the sensitivity was asked for %zu by %zu", m, n);
    check_input(m, v);
    check_call(host, step, n, out);
    plant_pull_back(&host->model, v, out);
    return finish(host, SENSITIVITY, n, out);
}

static int32_t compliance(void *user, uint64_t step, size_t n, const double *u, const double *x,
                          const double *v, double *out)
{
    ASSERT(n == RIG_INPUTS, "the compliance was asked for %zu values", n);
    check_input(n, u);
    check_input(n, x);
    check_input(n, v);
    check_call(user, step, n, out);
    for (size_t i = 0; i < n; ++i) {
        out[i] = 0.8 * v[i];
    }
    return finish(user, COMPLIANCE, n, out);
}

static int32_t projection(void *user, uint64_t step, size_t n, const double *point, double *out)
{
    ASSERT(n == RIG_INPUTS, "the projection was asked for %zu values", n);
    check_input(n, point);
    check_call(user, step, n, out);
    for (size_t i = 0; i < n; ++i) {
        out[i] = fmin(fmax(point[i], -0.5), 0.9);
    }
    return finish(user, PROJECTION, n, out);
}

void rig_open(rig *host, unsigned features)
{
    *host = (rig){.model = {RIG_INPUTS, RIG_OUTPUTS, matrix, features}};
    host->controller = new_counted_controller(RIG_INPUTS, RIG_OUTPUTS, &host->blocks);
    plant_configure(&host->model, host->controller);
    ASSERT_OK(host->controller, sofo_set_measurement(host->controller, measure, host));
}

void rig_open_with_callbacks(rig *host, unsigned features)
{
    rig_open(host, features);
    sofo_controller *const controller = host->controller;
    ASSERT_OK(controller, sofo_set_input_gradient(controller, input_gradient, host));
    ASSERT_OK(controller, sofo_set_output_gradient(controller, output_gradient, host));
    ASSERT_OK(controller, sofo_set_curvature(controller, VALUES(2, 2, 2, 2), VALUES(1, 1, 1)));
    ASSERT_OK(controller, sofo_set_sensitivity(controller, sensitivity, host));
    ASSERT_OK(controller, sofo_set_compliance(controller, compliance, host));
    ASSERT_OK(controller, sofo_set_projection(controller, projection, host));
}

void rig_run(rig *host, size_t steps)
{
    for (size_t k = 0; k < steps; ++k) {
        ASSERT_OK(host->controller, sofo_step(host->controller));
    }
}

void rig_close(rig *host)
{
    sofo_destroy(host->controller);
    ASSERT(host->blocks.released == host->blocks.allocated, "%zu of %zu blocks were given back",
           host->blocks.released, host->blocks.allocated);
}
