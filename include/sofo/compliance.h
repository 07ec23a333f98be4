/** @file
 * Compliance: what agents do with a setpoint, x = A u + b, and how a step accounts for it.
 *
 * The controller takes each input's ratio x[i] / u[i], and keeps its running mean and variance.
 */
#ifndef SOFO_COMPLIANCE_H
#define SOFO_COMPLIANCE_H

#include <sofo/controller.h>

#ifdef __cplusplus
extern "C" {
#endif

/** S-OFO, the default: A is the diagonal of this step's ratios. */
#define SOFO_METHOD_STOCHASTIC 0
/** D-OFO, the baseline: A is the identity. */
#define SOFO_METHOD_DETERMINISTIC 1
/** The expected gradient, from the ratios' moments. For quadratic costs and independent agents. */
#define SOFO_METHOD_DENOISED 2
/**
 * The expected gradient's full step, with multipliers that are solved for, so that limits hold in
 * one step. It carries a missing output on from its last disturbance. @since 1.1
 */
#define SOFO_METHOD_PREDICTIVE 3

/**
 * Writes A'v, for the A that the host recovers from the setpoint `u` and the reading `x` that
 * answers it. Each array has `n` values, none of them NaN.
 */
typedef int32_t (*sofo_compliance_fn)(void *user, uint64_t step, size_t n, const double *u,
                                      const double *x, const double *v, double *product);

/** Picks one of SOFO_METHOD_*, in place of any compliance callback. @since 1.0 */
SOFO_API sofo_status sofo_set_method(sofo_controller *controller, int32_t method);

/**
 * Lets the host apply its own A', for full-matrix or affine compliance, in place of the method.
 * NULL restores SOFO_METHOD_STOCHASTIC. @since 1.0
 */
SOFO_API sofo_status sofo_set_compliance(sofo_controller *controller, sofo_compliance_fn multiply,
                                         void *user);

/**
 * Marks with a value other than 0 the inputs that always do as told: their ratio is 1. NULL
 * restores the default, none. @since 1.0
 */
SOFO_API sofo_status sofo_set_compliant_inputs(sofo_controller *controller,
                                               const uint8_t *compliant);

/**
 * Sets each input's deadband. While |u[i]| is within it, the ratio is the running mean, which
 * drifts back to 1 over ten times the compliance memory. Make it wider than the meter's noise and
 * the agent's dead zone. NULL restores the default, 1e-9. Live. @since 1.0
 */
SOFO_API sofo_status sofo_set_deadband(sofo_controller *controller, const double *deadband);

/**
 * Clamps ratios to a range that holds 1 and lies within 1e6 of zero. The default is -10 to 10.
 * Live. @since 1.0
 */
SOFO_API sofo_status sofo_set_ratio_range(sofo_controller *controller, double lower, double upper);

/**
 * Sets the number of steps, at least 1, that the ratios' moments average over. The default is 200.
 * The denoised gradient is as exact as these moments: give it as long a memory as the agents keep
 * their habits. Live. @since 1.0
 */
SOFO_API sofo_status sofo_set_compliance_memory(sofo_controller *controller, double memory);

/**
 * Copies out each ratio's mean and standard deviation. The predictive method gives those of the
 * share that its step goes by. Either may be NULL. @since 1.0
 */
SOFO_API sofo_status sofo_get_compliance(const sofo_controller *controller, double *mean,
                                         double *spread);

/**
 * Above 0: input i is a cap, and its agent gives what it can up to it. While it falls short by more
 * than its deadband, |u[i]| stays within headroom[i] of |x[i]|; while it follows, that room doubles
 * at each step. The predictive method may try a cap a little beyond that room, or below it, to see
 * whether the agent answers. 0: it gives a share of its setpoint. NULL restores the default, all 0.
 * @since 1.1
 */
SOFO_API sofo_status sofo_set_headroom(sofo_controller *controller, const double *headroom);

#ifdef __cplusplus
}
#endif

#endif
