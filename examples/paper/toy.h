/* The paper's toy problem, and what is known about it exactly.
 *
 * Two agents each deliver a share of their setpoint, x[i] = phi[i] u[i], with phi uniform on
 * [0, 1]. The outputs are y[i] = c[i] x[i] + w[i], with w = D r. The cost is y'y, and u lies in a
 * ball around zero.
 */
#ifndef PAPER_TOY_H
#define PAPER_TOY_H

#include <stdint.h>

#define TOY_STEPS 300000
#define TOY_RADIUS 3.0

typedef enum {
    TOY_STILL, /* r = (2, 1) */
    TOY_WAVES, /* Triangle, square and sine waves, for a third of TOY_STEPS each. */
    TOY_SINE   /* The sine waves alone, so that the optimizer never jumps. */
} toy_motion;

typedef struct {
    double c[2];
    double d[2][2];
    toy_motion motion;
    double noise; /* The standard deviation of the error in each reading of y. */
} toy;

/* The constants that sofo/theory.h asks for. */
typedef struct {
    double mu, lipschitz, sigma, error, drift;
} toy_constants;

/* The instance that every figure shows. */
toy toy_reference(toy_motion motion, double noise);

/* An instance drawn as in the paper: c uniform on [-5, 0], D uniform on [0, 1]. */
toy toy_drawn(toy_motion motion, double noise, uint64_t seed);

void toy_disturbance(const toy *problem, uint64_t step, double w[2]);

/* The point of the ball with the least expected cost under the disturbance w. */
void toy_optimizer(const toy *problem, const double w[2], double u[2]);

/* The least constants that hold for the first `steps` steps. */
toy_constants toy_constants_over(const toy *problem, uint64_t steps);

/* S-OFO's stationary MSE on a still problem without noise, while the ball is inactive. */
double toy_stationary_mse(const toy *problem, double alpha);

/* The squared distance from D-OFO's fixed point to the optimizer, on the same terms. */
double toy_squared_bias(const toy *problem);

#endif
