/** @file
 * The costs g_x on the inputs and g_y on the outputs. Each is zero, a callback or a built-in
 * quadratic: the last one set.
 */
#ifndef SOFO_COST_H
#define SOFO_COST_H

#include <sofo/controller.h>

#ifdef __cplusplus
extern "C" {
#endif

/**
 * Writes the gradient of a cost at the `n` values `at`. They are never NaN: a missing output is
 * its last reading (0 before the first), and a missing input is its mean answer to the setpoint.
 */
typedef int32_t (*sofo_gradient_fn)(void *user, uint64_t step, size_t n, const double *at,
                                    double *gradient);

/** Sets grad g_x. NULL restores the default, zero. Live. @since 1.0 */
SOFO_API sofo_status sofo_set_input_gradient(sofo_controller *controller, sofo_gradient_fn gradient,
                                             void *user);

/** Sets grad g_y. NULL restores the default, zero. Live. @since 1.0 */
SOFO_API sofo_status sofo_set_output_gradient(sofo_controller *controller,
                                              sofo_gradient_fn gradient, void *user);

/**
 * Sets g_x(x) to the sum of weights[i] * (x[i] - targets[i])^2, with weights of at least 0. A NULL
 * array keeps its values: at first, weights of 1 and targets of 0. Live. @since 1.0
 */
SOFO_API sofo_status sofo_set_input_quadratic(sofo_controller *controller, const double *weights,
                                              const double *targets);

/** As sofo_set_input_quadratic(), for g_y(y). Live. @since 1.0 */
SOFO_API sofo_status sofo_set_output_quadratic(sofo_controller *controller, const double *weights,
                                               const double *targets);

/**
 * States the second derivatives of costs that are callbacks, one for each input and each output.
 * Automatic steps need an upper bound on them, and the denoised gradient their values; built-in
 * costs know their own. A NULL array keeps what was stated. Live. @since 1.0
 */
SOFO_API sofo_status sofo_set_curvature(sofo_controller *controller, const double *of_inputs,
                                        const double *of_outputs);

/**
 * Adds the sum of prices[i] * x[i] to g_x, whatever else that is. NULL restores the default, none.
 * Live. @since 1.1
 */
SOFO_API sofo_status sofo_set_input_prices(sofo_controller *controller, const double *prices);

#ifdef __cplusplus
}
#endif

#endif
