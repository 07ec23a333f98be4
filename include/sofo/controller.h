/** @file
 * The controller: its life, its setpoint and its step.
 *
 * One step, from the measured inputs x and outputs y:
 *
 *     u <- Proj_U( u - alpha * ( A'( C' grad g_y(y) + grad g_x(x) ) + eta * u ) )
 *
 * These rules hold in every header:
 *
 * - u and x have n_inputs values, y has n_outputs. Arrays are copied; a `user` pointer must stay
 *   valid until its callback is replaced or the controller is destroyed.
 * - A call that does not return SOFO_OK changes nothing, and sofo_last_error() says why.
 * - A setter allocates only the first time, or when it changes the kind or size of a part.
 * - One thread uses a controller at a time. Controllers share nothing.
 * - A callback returns 0 when done, above 0 to hold this step, and below 0 for a failure. `step`
 *   counts committed steps, from 0. Its arrays live only during the call. Its output is filled
 *   with NaN before the call and checked after it.
 * - Any callback may call the getters that take a const controller. The measurement callback may
 *   also call the setters marked "Live". Any other call from a callback gets SOFO_ERROR_BUSY.
 */
#ifndef SOFO_CONTROLLER_H
#define SOFO_CONTROLLER_H

#include <sofo/status.h>

#ifdef __cplusplus
extern "C" {
#endif

/** An opaque controller. */
typedef struct sofo_controller sofo_controller;

/** Sends `u` to the plant and reads `x` and `y`. A value left as NaN means "no reading". */
typedef int32_t (*sofo_measure_fn)(void *user, uint64_t step, const double *u, double *x,
                                   double *y);

/** Returns `size` bytes aligned for any type, as malloc does, or NULL. */
typedef void *(*sofo_allocate_fn)(void *user, size_t size);

/** Takes back a block that the matching sofo_allocate_fn returned. It is never given NULL. */
typedef void (*sofo_release_fn)(void *user, void *block);

/**
 * Creates a controller. `n_inputs` is at least 1; `n_outputs` may be 0. On failure `*controller`
 * is NULL. @since 1.0
 */
SOFO_API sofo_status sofo_create(size_t n_inputs, size_t n_outputs, sofo_controller **controller);

/** As sofo_create(), with all of the controller's memory from the host. @since 1.0 */
SOFO_API sofo_status sofo_create_with_allocator(size_t n_inputs, size_t n_outputs,
                                                sofo_allocate_fn allocate, sofo_release_fn release,
                                                void *user, sofo_controller **controller);

/** Frees a controller. It ignores NULL, and a call from the controller's callback. @since 1.0 */
SOFO_API void sofo_destroy(sofo_controller *controller);

/** Sets the callback that sofo_step() measures with. NULL removes it. @since 1.0 */
SOFO_API sofo_status sofo_set_measurement(sofo_controller *controller, sofo_measure_fn measure,
                                          void *user);

/** Sets the regularization eta, at least 0. The default is 0. Live. @since 1.0 */
SOFO_API sofo_status sofo_set_regularization(sofo_controller *controller, double eta);

/** Sets the setpoint, which the next step projects. The default is zeros. @since 1.0 */
SOFO_API sofo_status sofo_set_setpoint(sofo_controller *controller, const double *u);

/** Copies out the setpoint to send to the plant. @since 1.0 */
SOFO_API sofo_status sofo_get_setpoint(const sofo_controller *controller, double *u);

/**
 * Calls the measurement callback, then steps as sofo_step_measured() does. @since 1.0
 */
SOFO_API sofo_status sofo_step(sofo_controller *controller);

/**
 * Takes one step from the plant's answer to the setpoint. It allocates nothing. Any status but
 * SOFO_OK leaves the setpoint and all learnt state bit for bit as they were.
 *
 * NaN means "no reading". A missing y[j] adds no cost gradient and freezes its multiplier. A
 * missing x[i] holds that input, which is still projected. The predictive method goes by its models
 * instead: it steers an unread input, so pin one that must stay put with its box, and it moves
 * nothing towards the limits of an output that is overdue, frozen or was never read. `y` may be
 * NULL if there are no outputs. @since 1.0
 */
SOFO_API sofo_status sofo_step_measured(sofo_controller *controller, const double *x,
                                        const double *y);

/**
 * Says why the latest call that failed or held did so; a committed step empties it. The text
 * belongs to the controller and is never NULL. @since 1.0
 */
SOFO_API const char *sofo_last_error(const sofo_controller *controller);

#ifdef __cplusplus
}
#endif

#endif
