#include "toy.h"

#include "random.h"

#include <math.h>

/* The paper does not publish its draw of c and D. This instance lies within its ranges, and keeps
 * the closed form valid over the whole sweep: the MSE is finite only while alpha c^2 < 5/3, which
 * fails at alpha = 0.1 for a third of all draws, and a small c puts the optimizer on the ball. */
toy toy_reference(toy_motion motion, double noise)
{
    return (toy){{-2.0, -3.0}, {{0.5, 0.2}, {0.3, 0.6}}, motion, noise};
}

toy toy_drawn(toy_motion motion, double noise, uint64_t seed)
{
    toy problem = {.motion = motion, .noise = noise};
    for (int i = 0; i < 2; i++) {
        problem.c[i] = -5.0 * draw_uniform(&seed);
        problem.d[i][0] = draw_uniform(&seed);
        problem.d[i][1] = draw_uniform(&seed);
    }
    return problem;
}

static double triangle(double angle)
{
    return 1.0 - fabs(remainder(angle - PI / 2.0, 2.0 * PI)) * 2.0 / PI;
}

static double square(double angle)
{
    return copysign(1.0, sin(angle));
}

void toy_disturbance(const toy *problem, uint64_t step, double w[2])
{
    static const struct {
        double (*shape)(double angle);
        double second_amplitude;
    } waves[] = {{triangle, 7.0}, {square, 15.0}, {sin, 13.0}};

    double r[2] = {2.0, 1.0};
    if (problem->motion != TOY_STILL) {
        const int third =
            problem->motion == TOY_SINE ? 2 : (step > TOY_STEPS / 3) + (step > 2 * TOY_STEPS / 3);
        r[0] = 10.0 * waves[third].shape(5e-4 * (double)step);
        r[1] = waves[third].second_amplitude * waves[third].shape(7e-4 * (double)step);
    }
    for (int i = 0; i < 2; i++) {
        w[i] = problem->d[i][0] * r[0] + problem->d[i][1] * r[1];
    }
}

/* The second derivative of the expected cost, c^2 u^2 / 3 + c w u + w^2. */
static double curvature(double c)
{
    return 2.0 * c * c / 3.0;
}

/* A trust-region problem: the ball's multiplier adds to both curvatures. Newton's method on 1 / |u|
 * climbs to it from zero without overshooting. */
void toy_optimizer(const toy *problem, const double w[2], double u[2])
{
    double multiplier = 0.0;
    for (;;) {
        double squared_norm = 0.0;
        double slope = 0.0;
        for (int i = 0; i < 2; i++) {
            const double stiffness = curvature(problem->c[i]) + multiplier;
            u[i] = -problem->c[i] * w[i] / stiffness;
            squared_norm += u[i] * u[i];
            slope += u[i] * u[i] / stiffness;
        }
        const double excess = sqrt(squared_norm) / TOY_RADIUS - 1.0;
        if (!(excess > 1e-13)) {
            return;
        }
        multiplier += excess * squared_norm / slope;
    }
}

/* The variance of the sampled gradient a phi^2 + b phi. Var(phi^2) is 4/45; Var(phi) and
 * Cov(phi^2, phi) are both 1/12. */
static double gradient_variance(double c, double w, double u)
{
    const double a = 2.0 * c * c * u;
    const double b = 2.0 * c * w;
    return a * a * 4.0 / 45.0 + (b * b + 2.0 * a * b) / 12.0;
}

toy_constants toy_constants_over(const toy *problem, uint64_t steps)
{
    const double *c = problem->c;
    toy_constants k = {
        .mu = fmin(curvature(c[0]), curvature(c[1])),
        .lipschitz = 2.0 * fmax(c[0] * c[0], c[1] * c[1]) / sqrt(5.0), /* E phi^4 is 1/5. */
        .error = 2.0 * problem->noise * hypot(c[0], c[1]) / sqrt(3.0), /* E phi^2 is 1/3. */
    };
    double before[2] = {0.0, 0.0};
    for (uint64_t step = 0; step <= steps; step++) {
        double w[2];
        double u[2];
        toy_disturbance(problem, step, w);
        toy_optimizer(problem, w, u);
        k.sigma = fmax(k.sigma, sqrt(gradient_variance(c[0], w[0], u[0]) +
                                     gradient_variance(c[1], w[1], u[1])));
        if (step > 0) {
            k.drift = fmax(k.drift, hypot(u[0] - before[0], u[1] - before[1]));
        }
        before[0] = u[0];
        before[1] = u[1];
    }
    return k;
}

double toy_stationary_mse(const toy *problem, double alpha)
{
    double w[2];
    toy_disturbance(problem, 0, w);
    double mse = 0.0;
    for (int i = 0; i < 2; i++) {
        mse += alpha * w[i] * w[i] / (10.0 - 6.0 * alpha * problem->c[i] * problem->c[i]);
    }
    return mse;
}

/* D-OFO settles at -2 w / c, and the optimizer is -1.5 w / c. */
double toy_squared_bias(const toy *problem)
{
    double w[2];
    toy_disturbance(problem, 0, w);
    const double bias = 0.5 * hypot(w[0] / problem->c[0], w[1] / problem->c[1]);
    return bias * bias;
}
