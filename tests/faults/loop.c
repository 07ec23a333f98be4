#include "loop.h"

#include <math.h>
#include <string.h>

#define RATING 1.1
#define MOST_Q 0.6
#define RADIUS 2.0
#define OUTPUT_WEIGHT 2.0

enum { N = LOOP_INPUTS, M = LOOP_OUTPUTS };

const double loop_sensitivity[M * N] = {
    0.02, 0.015, 0.02, 0.015, 0.02, 0.015, /* next to the source */
    0.02, 0.015, 0.04, 0.03,  0.04, 0.03,  /* in the middle */
    0.02, 0.015, 0.04, 0.03,  0.06, 0.045, /* at the far end */
};
static const double input_weights[N] = {4, 1, 4, 1, 4, 1};
static const double input_targets[N] = {1, 0, 1, 0, 1, 0};
static const double ones[N] = {1, 1, 1, 1, 1, 1};
static const size_t output_delays[M] = {0, 0, 1};
static const double least_levels[N] = {0.125, 0, 0, 0, 0.25, 0};
static const double increments[N] = {0.0625, 0, 0.03125, 0, 0, 0};

static int32_t deliver(const loop *self, loop_message message, size_t n, const double *right,
                       double *out)
{
    if (self->courier != NULL) {
        return self->courier(self->courier_user, message, n, right, out);
    }
    memcpy(out, right, n * sizeof *out);
    return 0;
}

/* Uniform on [0, 1). */
static double noise(const loop *self, uint64_t step, size_t channel)
{
    uint64_t bits = (self->plant.seed << 40) + step * (N + M) + channel + 1;
    for (int round = 0; round < 3; ++round) {
        bits *= UINT64_C(0xD6E8FEB86659FD93);
        bits ^= bits >> 32;
    }
    return (double)(bits >> 11) * 0x1p-53;
}

/* Each inverter gives all of its Q, and 70 to 100% of its P or, as a cap, what its sun allows. */
static double response(const loop *self, uint64_t step, const double *u, size_t i)
{
    if (i % 2 == 1) {
        return u[i];
    }
    return self->design.stages & LOOP_CAPS ? fmin(u[i], 0.3 + noise(self, step / 16, i))
                                           : u[i] * (0.7 + 0.3 * noise(self, step, i));
}

static const double *answered(const loop *self, const double *u)
{
    return self->design.stages & LOOP_DELAY ? self->plant.on_the_way[0] : u;
}

static int32_t measure(void *user, uint64_t step, const double *u, double *x, double *y)
{
    const loop *const self = user;
    double inputs[N];
    double outputs[M];
    for (size_t i = 0; i < N; ++i) {
        inputs[i] = response(self, step, answered(self, u), i);
    }
    for (size_t j = 0; j < M; ++j) {
        const bool late = self->design.stages & LOOP_OUTPUT_DELAYS && output_delays[j] > 0;
        outputs[j] = 1.0 + 1e-4 * (noise(self, step, N + j) - 0.5);
        for (size_t i = 0; i < N; ++i) {
            const double given =
                late ? response(self, step - 1, self->plant.answered_before, i) : inputs[i];
            outputs[j] += loop_sensitivity[j * N + i] * given;
        }
    }
    const int32_t result = deliver(self, LOOP_X, N, inputs, x);
    return result != 0 ? result : deliver(self, LOOP_Y, M, outputs, y);
}

static int32_t input_gradient(void *user, uint64_t step, size_t n, const double *at, double *out)
{
    (void)step;
    double gradient[N];
    for (size_t i = 0; i < N; ++i) {
        gradient[i] = 2.0 * input_weights[i] * (at[i] - input_targets[i]);
    }
    return deliver(user, LOOP_INPUT_GRADIENT, n, gradient, out);
}

static int32_t output_gradient(void *user, uint64_t step, size_t n, const double *at, double *out)
{
    (void)step;
    double gradient[M];
    for (size_t j = 0; j < M; ++j) {
        gradient[j] = 2.0 * OUTPUT_WEIGHT * (at[j] - 1.0);
    }
    return deliver(user, LOOP_OUTPUT_GRADIENT, n, gradient, out);
}

static int32_t pull_back(void *user, uint64_t step, size_t m, const double *v, size_t n,
                         double *out)
{
    (void)step;
    double product[N] = {0};
    for (size_t k = 0; k < m * N; ++k) {
        product[k % N] += loop_sensitivity[k] * v[k / N];
    }
    return deliver(user, LOOP_SENSITIVITY, n, product, out);
}

static double clamp(double value, double lower, double upper)
{
    return fmin(fmax(value, lower), upper);
}

static int32_t comply(void *user, uint64_t step, size_t n, const double *u, const double *x,
                      const double *v, double *out)
{
    (void)step;
    double product[N];
    for (size_t i = 0; i < N; ++i) {
        product[i] = v[i] * (u[i] != 0.0 ? clamp(x[i] / u[i], 0.0, 1.0) : 1.0);
    }
    return deliver(user, LOOP_COMPLIANCE, n, product, out);
}

static double lower_bound(size_t input)
{
    return input % 2 == 0 ? 0.0 : -MOST_Q;
}

static double upper_bound(const loop *self, size_t input)
{
    return input % 2 == 0 ? self->plant.available : MOST_Q;
}

static int32_t project(void *user, uint64_t step, size_t n, const double *point, double *out)
{
    (void)step;
    double projected[N];
    for (size_t i = 0; i < N; ++i) {
        projected[i] = clamp(point[i], lower_bound(i), upper_bound(user, i));
    }
    return deliver(user, LOOP_PROJECTION, n, projected, out);
}

#define TRY(call)                                                                                  \
    do {                                                                                           \
        const sofo_status status = (call);                                                         \
        if (status != SOFO_OK) {                                                                   \
            return status;                                                                         \
        }                                                                                          \
    } while (0)

sofo_status loop_install_costs(loop *self)
{
    static const double output_weights[M] = {OUTPUT_WEIGHT, OUTPUT_WEIGHT, OUTPUT_WEIGHT};
    static const double of_inputs[N] = {8, 2, 8, 2, 8, 2};
    static const double of_outputs[M] = {2 * OUTPUT_WEIGHT, 2 * OUTPUT_WEIGHT, 2 * OUTPUT_WEIGHT};
    if (!self->design.host_costs) {
        TRY(sofo_set_input_quadratic(self->controller, input_weights, input_targets));
        return sofo_set_output_quadratic(self->controller, output_weights, ones);
    }
    TRY(sofo_set_curvature(self->controller, of_inputs, of_outputs));
    TRY(sofo_set_input_gradient(self->controller, input_gradient, self));
    return sofo_set_output_gradient(self->controller, output_gradient, self);
}

sofo_status loop_install_sensitivity(loop *self)
{
    static const size_t row_starts[M + 1] = {0, 6, 12, 18};
    static const size_t columns[M * N] = {0, 1, 2, 3, 4, 5, 0, 1, 2, 3, 4, 5, 0, 1, 2, 3, 4, 5};
    static const size_t parents[] = {SOFO_NO_PARENT, 0, 1};
    static const size_t nodes[] = {0, 1, 2};
    static const double r[] = {0.02, 0.02, 0.02};
    static const double x[] = {0.015, 0.015, 0.015};
    switch (self->design.sensitivity) {
    case LOOP_DENSE:
        return sofo_set_sensitivity_dense(self->controller, loop_sensitivity);
    case LOOP_SPARSE:
        return sofo_set_sensitivity_sparse(self->controller, row_starts, columns, loop_sensitivity);
    case LOOP_RADIAL:
        return sofo_set_sensitivity_radial(self->controller, 3, parents, r, x, nodes, nodes);
    default:
        return sofo_set_sensitivity(self->controller, pull_back, self);
    }
}

sofo_status loop_install_method(loop *self)
{
    return self->design.method == LOOP_HOST_METHOD
               ? sofo_set_compliance(self->controller, comply, self)
               : sofo_set_method(self->controller, self->design.method);
}

sofo_status loop_install_set(loop *self)
{
    static const double ratings[LOOP_AGENTS] = {RATING, RATING, RATING};
    const double available = self->plant.available;
    const double p_max[LOOP_AGENTS] = {available, available, available};
    double lower[N];
    double upper[N];
    for (size_t i = 0; i < N; ++i) {
        lower[i] = lower_bound(i);
        upper[i] = upper_bound(self, i);
    }
    switch (self->design.set) {
    case LOOP_INVERTERS:
        return sofo_set_projection_inverters(self->controller, NULL, p_max, NULL, NULL, ratings);
    case LOOP_BOX:
        return sofo_set_projection_box(self->controller, lower, upper);
    case LOOP_BALL:
        return sofo_set_projection_ball(self->controller, NULL, RADIUS * available);
    default:
        return sofo_set_projection(self->controller, project, self);
    }
}

static sofo_status install_uncommon_stages(sofo_controller *controller, unsigned on)
{
    static const double prices[N] = {-1, 0, -0.5, 0, 0.25, 0.125};
    static const double headroom[N] = {0.05, 0, 0.05, 0, 0.05, 0};
    static const size_t pair[] = {1, 0};
    static const double radius = 1.455;
    static const size_t dwell[N] = {3, 0, 0, 0, 5, 0};
    TRY(on & LOOP_PRICES ? sofo_set_input_prices(controller, prices) : SOFO_OK);
    TRY(on & LOOP_CAPS ? sofo_set_headroom(controller, headroom) : SOFO_OK);
    TRY(on & LOOP_MAGNITUDES ? sofo_set_magnitude_limits(controller, 1, pair, pair + 1, &radius)
                             : SOFO_OK);
    TRY(on & LOOP_LEVELS ? sofo_set_levels(controller, least_levels, increments) : SOFO_OK);
    TRY(on & LOOP_DWELL ? sofo_set_dwell(controller, dwell) : SOFO_OK);
    TRY(on & LOOP_OUTPUT_DELAYS ? sofo_set_output_delays(controller, output_delays) : SOFO_OK);
    return on & LOOP_WORK_LIMIT ? sofo_set_work_limit(controller, 3) : SOFO_OK;
}

sofo_status loop_install_stages(loop *self)
{
    static const double lower[M] = {0.95, 0.95, 0.95};
    static const double upper[M] = {1.05, 1.05, 1.05};
    static const double max_change[N] = {0.1, 0.1, 0.1, 0.1, 0.1, 0.1};
    static const double amplitudes[N] = {0, 0.01, 0, 0.01, 0, 0.01};
    sofo_controller *const controller = self->controller;
    const unsigned on = self->design.stages;
    TRY(on & LOOP_AUTO_STEP ? sofo_set_step_size_auto(controller)
                            : sofo_set_step_size(controller, 0.01));
    TRY(on & LOOP_DELAY ? sofo_set_delay(controller, LOOP_DELAY_STEPS) : SOFO_OK);
    TRY(on & LOOP_LIMITS ? sofo_set_limits(controller, lower, upper) : SOFO_OK);
    TRY(on & LOOP_RISK ? sofo_set_limit_risk(controller, 0.05) : SOFO_OK);
    TRY(on & LOOP_LEARNING ? sofo_set_learning(controller, ones, 200) : SOFO_OK);
    TRY(on & LOOP_RATE_LIMIT ? sofo_set_rate_limit(controller, max_change) : SOFO_OK);
    TRY(on & LOOP_FILTER ? sofo_set_filter(controller, 1) : SOFO_OK);
    TRY(on & LOOP_DITHER ? sofo_set_dither(controller, amplitudes, 7) : SOFO_OK);
    TRY(on & LOOP_SETTLING ? sofo_set_settling(controller, max_change, 50) : SOFO_OK);
    return install_uncommon_stages(controller, on);
}

loop_design loop_without_conflicts(loop_design design)
{
    if (design.method != SOFO_METHOD_PREDICTIVE) {
        design.stages &= LOOP_MAGNITUDES - 1;
    }
    if (design.stages & LOOP_LEARNING) {
        design.stages &= ~(unsigned)(LOOP_LEVELS | LOOP_OUTPUT_DELAYS);
    }
    if (design.set != LOOP_INVERTERS && design.set != LOOP_BOX) {
        design.stages &= ~(unsigned)LOOP_LEVELS;
    }
    design.stages &=
        ~(unsigned)(design.stages & LOOP_LEVELS ? LOOP_FILTER | LOOP_DITHER : LOOP_DWELL);
    design.sensitivity = design.stages & LOOP_LEARNING ? LOOP_DENSE : design.sensitivity;
    return design;
}

loop_design loop_stored_design(void)
{
    return loop_without_conflicts((loop_design){
        .stages = LOOP_EVERY_STAGE & ~(unsigned)LOOP_LEARNING,
        .method = SOFO_METHOD_PREDICTIVE,
        .set = LOOP_BOX,
    });
}

sofo_status loop_start(loop *self, loop_design design, sofo_controller *controller)
{
    *self = (loop){.design = design, .controller = controller, .plant.available = 1.0};
    TRY(sofo_set_measurement(controller, measure, self));
    TRY(sofo_set_regularization(controller, 1e-3));
    TRY(loop_install_costs(self));
    TRY(loop_install_sensitivity(self));
    TRY(loop_install_method(self));
    TRY(loop_install_set(self));
    return loop_install_stages(self);
}

sofo_status loop_step(loop *self)
{
    double sent[N];
    TRY(sofo_get_setpoint(self->controller, sent));
    TRY(sofo_step(self->controller));
    memcpy(self->plant.answered_before, answered(self, sent), sizeof sent);
    memmove(self->plant.on_the_way, self->plant.on_the_way + 1,
            (LOOP_DELAY_STEPS - 1) * sizeof sent);
    memcpy(self->plant.on_the_way[LOOP_DELAY_STEPS - 1], sent, sizeof sent);
    return SOFO_OK;
}

sofo_status loop_run(loop *self, size_t steps)
{
    for (size_t k = 0; k < steps; ++k) {
        TRY(loop_step(self));
    }
    return SOFO_OK;
}

static bool is_on_a_level(const loop *self, size_t i, double u)
{
    const double beyond = fabs(u) - least_levels[i];
    return !(self->design.stages & LOOP_LEVELS) || u == 0.0 ||
           (beyond >= 0.0 && (increments[i] == 0.0 || fmod(beyond, increments[i]) == 0.0));
}

bool loop_is_feasible(const loop *self)
{
    const double rounding = 1.0 + 1e-14;
    double u[N];
    bool inside = sofo_get_setpoint(self->controller, u) == SOFO_OK;
    double length = 0.0;
    for (size_t i = 0; inside && i < N; i += 2) {
        const double size = hypot(u[i], u[i + 1]);
        length = hypot(length, size);
        if (self->design.set != LOOP_BALL) {
            inside = is_on_a_level(self, i, u[i]) && u[i] >= 0.0 && u[i] <= self->plant.available &&
                     (self->design.set == LOOP_INVERTERS ? size <= RATING * rounding
                                                         : fabs(u[i + 1]) <= MOST_Q);
        }
    }
    return self->design.set == LOOP_BALL ? length <= RADIUS * self->plant.available * rounding
                                         : inside;
}
