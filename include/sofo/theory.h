/** @file
 * The convergence theory of S-OFO, as functions of a problem's constants:
 *
 * - `mu`: the strong convexity of the expected cost in u. It may be 0 if `eta` is not.
 * - `lipschitz`: the Lipschitz constant of the sampled gradient, in quadratic mean.
 * - `eta`: the regularization, which adds to both. The optimizer is then the regularized one.
 * - `sigma`: the RMS spread of the sampled gradient at the optimizer.
 * - `error`: the RMS error that the measurements leave in the gradient.
 * - `radius`: the largest norm of a point of the set.
 * - `drift`: the farthest that the optimizer moves in one step.
 *
 * Each is finite and at least 0, and `mu` is at most `lipschitz`. A step size is above 0.
 *
 * Bad input gets SOFO_ERROR_ARGUMENT, and a result beyond the range of a double
 * SOFO_ERROR_OVERFLOW. The result is then left alone and `*why`, unless `why` is NULL, points at
 * static text that names the cause.
 */
#ifndef SOFO_THEORY_H
#define SOFO_THEORY_H

#include <sofo/status.h>

#ifdef __cplusplus
extern "C" {
#endif

/**
 * Writes the factor by which a step of size `alpha` contracts the squared error. It is least at the
 * safe step, and passes 1 at twice that. @since 1.0
 */
SOFO_API sofo_status sofo_theory_contraction(double mu, double lipschitz, double eta, double alpha,
                                             double *factor, const char **why);

/** Writes the step size below which the limiting bound holds. @since 1.0 */
SOFO_API sofo_status sofo_theory_safe_step(double mu, double lipschitz, double eta, double *alpha,
                                           const char **why);

/**
 * Writes a bound on the mean squared error after `steps` steps, from a start in the set at
 * `distance` from the optimizer. `alpha` need not be safe. It takes the same time for any `steps`.
 * @since 1.0
 */
SOFO_API sofo_status sofo_theory_mse_after(double mu, double lipschitz, double eta, double sigma,
                                           double error, double radius, double drift, double alpha,
                                           double distance, uint64_t steps, double *mse,
                                           const char **why);

/** Writes a bound on the mean squared error in the long run, for a safe `alpha`. @since 1.0 */
SOFO_API sofo_status sofo_theory_mse_limit(double mu, double lipschitz, double eta, double sigma,
                                           double error, double radius, double drift, double alpha,
                                           double *mse, const char **why);

/**
 * Writes the safe step size that makes sofo_theory_mse_limit() least. If the bound never rises, as
 * without noise, that is the largest double below the safe step. Noise without drift is refused:
 * a smaller step is then always better. @since 1.0
 */
SOFO_API sofo_status sofo_theory_best_step(double mu, double lipschitz, double eta, double sigma,
                                           double error, double radius, double drift, double *alpha,
                                           const char **why);

#ifdef __cplusplus
}
#endif

#endif
