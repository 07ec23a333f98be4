#include "calls.h"

static const double small[] = {0.1, 0.2, 0.3, 0.4};
static const double large[] = {0.8, 0.7, 0.6, 0.5};
static const double matrix[] = {1, 2, 0, 0, 0, 1, 2, 0, 0, 0, 1, 2};
static const size_t indices[] = {0, 1, 2, 3};
static const size_t parents[] = {SOFO_NO_PARENT, 0, 0};
static const uint8_t flags[] = {0, 1, 0, 1};

static union {
    double values[1024];
    uint8_t flags[RIG_INPUTS];
    int32_t states[RIG_OUTPUTS];
    uint64_t count;
    size_t size;
} out;

static int32_t copy(void *user, uint64_t step, size_t n, const double *in, double *result)
{
    (void)user;
    (void)step;
    memcpy(result, in, n * sizeof *result);
    return 0;
}

static int32_t spread_first(void *user, uint64_t step, size_t m, const double *v, size_t n,
                            double *product)
{
    (void)user;
    (void)step;
    (void)m;
    fill(n, v[0], product);
    return 0;
}

#define CALLS(X)                                                                                   \
    X(FROM_ANY_CALLBACK, sofo_checkpoint_save, (c, &out, sizeof out))                              \
    X(FROM_ANY_CALLBACK, sofo_checkpoint_size, (c, &out.size))                                     \
    X(FROM_ANY_CALLBACK, sofo_get_compliance, (c, out.values, out.values))                         \
    X(FROM_ANY_CALLBACK, sofo_get_limit_report, (c, out.states, NULL, NULL))                       \
    X(FROM_ANY_CALLBACK, sofo_get_missing, (c, out.flags, out.flags))                              \
    X(FROM_ANY_CALLBACK, sofo_get_sensitivity_dense, (c, out.values))                              \
    X(FROM_ANY_CALLBACK, sofo_get_setpoint, (c, out.values))                                       \
    X(FROM_ANY_CALLBACK, sofo_get_settled, (c, out.states))                                        \
    X(FROM_ANY_CALLBACK, sofo_get_step_count, (c, &out.count))                                     \
    X(FROM_THE_MEASUREMENT, sofo_set_compliance_memory, (c, 2.0))                                  \
    X(FROM_THE_MEASUREMENT, sofo_set_curvature, (c, large, large))                                 \
    X(FROM_THE_MEASUREMENT, sofo_set_deadband, (c, large))                                         \
    X(FROM_THE_MEASUREMENT, sofo_set_input_gradient, (c, copy, NULL))                              \
    X(FROM_THE_MEASUREMENT, sofo_set_input_quadratic, (c, large, small))                           \
    X(FROM_THE_MEASUREMENT, sofo_set_limit_risk, (c, 0.3))                                         \
    X(FROM_THE_MEASUREMENT, sofo_set_limits, (c, small, large))                                    \
    X(FROM_THE_MEASUREMENT, sofo_set_output_gradient, (c, NULL, NULL))                             \
    X(FROM_THE_MEASUREMENT, sofo_set_output_quadratic, (c, large, small))                          \
    X(FROM_THE_MEASUREMENT, sofo_set_projection, (c, copy, NULL))                                  \
    X(FROM_THE_MEASUREMENT, sofo_set_projection_ball, (c, small, 0.1))                             \
    X(FROM_THE_MEASUREMENT, sofo_set_projection_box, (c, small, large))                            \
    X(FROM_THE_MEASUREMENT, sofo_set_projection_inverters, (c, small, large, small, large, large)) \
    X(FROM_THE_MEASUREMENT, sofo_set_ratio_range, (c, 0.9, 1.1))                                   \
    X(FROM_THE_MEASUREMENT, sofo_set_regularization, (c, 0.5))                                     \
    X(FROM_THE_MEASUREMENT, sofo_set_sensitivity, (c, spread_first, NULL))                         \
    X(FROM_THE_MEASUREMENT, sofo_set_sensitivity_dense, (c, matrix))                               \
    X(FROM_THE_MEASUREMENT, sofo_set_sensitivity_radial,                                           \
      (c, 3, parents, small, large, indices, indices))                                             \
    X(FROM_THE_MEASUREMENT, sofo_set_sensitivity_sparse, (c, indices, indices, large))             \
    X(FROM_THE_MEASUREMENT, sofo_set_step_size, (c, 0.01))                                         \
    X(BETWEEN_STEPS, sofo_checkpoint_load, (c, &out, sizeof out))                                  \
    X(BETWEEN_STEPS, sofo_get_step_sizes, (c, out.values))                                         \
    X(BETWEEN_STEPS, sofo_reset, (c))                                                              \
    X(BETWEEN_STEPS, sofo_set_backends, (c, 0))                                                    \
    X(BETWEEN_STEPS, sofo_set_compliance, (c, NULL, NULL))                                         \
    X(BETWEEN_STEPS, sofo_set_compliant_inputs, (c, flags))                                        \
    X(BETWEEN_STEPS, sofo_set_delay, (c, 3))                                                       \
    X(BETWEEN_STEPS, sofo_set_dither, (c, small, 1))                                               \
    X(BETWEEN_STEPS, sofo_set_fallback, (c, NULL, 0))                                              \
    X(BETWEEN_STEPS, sofo_set_filter, (c, 4.0))                                                    \
    X(BETWEEN_STEPS, sofo_set_learning, (c, large, 50.0))                                          \
    X(BETWEEN_STEPS, sofo_set_measurement, (c, NULL, NULL))                                        \
    X(BETWEEN_STEPS, sofo_set_method, (c, SOFO_METHOD_DENOISED))                                   \
    X(BETWEEN_STEPS, sofo_set_rate_limit, (c, small))                                              \
    X(BETWEEN_STEPS, sofo_set_setpoint, (c, small))                                                \
    X(BETWEEN_STEPS, sofo_set_settling, (c, small, 5))                                             \
    X(BETWEEN_STEPS, sofo_set_step_size_auto, (c))                                                 \
    X(BETWEEN_STEPS, sofo_step, (c))                                                               \
    X(BETWEEN_STEPS, sofo_step_coordinator, (c, small, small, out.values))                         \
    X(BETWEEN_STEPS, sofo_step_local, (c, small, small))                                           \
    X(BETWEEN_STEPS, sofo_step_measured, (c, small, small))

#define DEFINE(access, function, arguments)                                                        \
    static sofo_status call_##function(sofo_controller *c)                                         \
    {                                                                                              \
        return function arguments;                                                                 \
    }
CALLS(DEFINE)

#define LIST(access, function, arguments) {#function, access, call_##function},
const public_call public_calls[] = {CALLS(LIST)};
const size_t n_public_calls = LENGTH(public_calls);
