/* The bounds of Lauand and Bernstein, with the constants that their proofs give. doc/method.md has
 * the formulas. */
#include <sofo/theory.h>

#include <float.h>
#include <math.h>
#include <stdbool.h>

typedef struct {
    double mu, lipschitz, eta, sigma, error, radius, drift;
} constants;

static bool is_size(double value)
{
    return isfinite(value) && value >= 0.0;
}

/* Each *_fault returns what is wrong with its arguments, or NULL. */
static const char *constants_fault(const constants *k)
{
    const struct {
        bool holds;
        const char *fault;
    } rules[] = {
        {is_size(k->mu), "mu must be finite and at least 0"},
        {is_size(k->lipschitz), "lipschitz must be finite and at least 0"},
        {is_size(k->eta), "eta must be finite and at least 0"},
        {is_size(k->sigma), "sigma must be finite and at least 0"},
        {is_size(k->error), "error must be finite and at least 0"},
        {is_size(k->radius), "radius must be finite and at least 0: the bounds need a bounded set"},
        {is_size(k->drift), "drift must be finite and at least 0"},
        {k->mu <= k->lipschitz, "mu exceeds lipschitz, which no cost allows"},
        {k->mu > 0.0 || k->eta > 0.0,
         "mu and eta are both 0: a cost that is not strongly convex needs regularization"},
    };
    for (size_t i = 0; i < sizeof rules / sizeof *rules; i++) {
        if (!rules[i].holds) {
            return rules[i].fault;
        }
    }
    return NULL;
}

static const char *step_fault(const constants *k, double alpha)
{
    return isfinite(alpha) && alpha > 0.0 ? constants_fault(k) : "alpha must be finite and above 0";
}

static sofo_status fail(sofo_status status, const char *cause, const char **why)
{
    if (why != NULL) {
        *why = cause;
    }
    return status;
}

static sofo_status deliver(double value, double *result, const char **why)
{
    if (result == NULL) {
        return fail(SOFO_ERROR_ARGUMENT, "the pointer for the result is NULL", why);
    }
    if (!isfinite(value)) {
        return fail(SOFO_ERROR_OVERFLOW, "the result is too large for a double", why);
    }
    *result = value;
    return SOFO_OK;
}

static sofo_status deliver_step(double alpha, double *result, const char **why)
{
    return alpha >= DBL_MIN
               ? deliver(alpha, result, why)
               : fail(SOFO_ERROR_OVERFLOW, "the step size is too small for a double", why);
}

static double convexity(const constants *k)
{
    return k->mu + k->eta;
}

static double smoothness(const constants *k)
{
    return k->lipschitz + k->eta;
}

static double safe_step(const constants *k)
{
    return convexity(k) / smoothness(k) / smoothness(k);
}

/* 1 - 2 alpha mu + alpha^2 L^2, as a sum of terms that rounding cannot make negative. */
static double contraction(const constants *k, double alpha)
{
    const double rest = 1.0 - alpha * convexity(k);
    return rest * rest + alpha * (k->lipschitz - k->mu) * (alpha * (smoothness(k) + convexity(k)));
}

/* The logarithm of rho, the contraction's root. A small step is lost in a factor next to 1. */
static double log_rho(const constants *k, double alpha)
{
    const double reach = alpha * smoothness(k);
    const double change = reach * reach - 2.0 * alpha * convexity(k);
    return 0.5 * (change > -0.5 ? log1p(change) : log(contraction(k, alpha)));
}

/* 1 + rho + ... + rho^(terms - 1). */
static double geometric_sum(double log_ratio, uint64_t terms)
{
    if (terms == 0 || log_ratio == 0.0) {
        return (double)terms;
    }
    return expm1((double)terms * log_ratio) / expm1(log_ratio);
}

/* A step adds q = spread^2 + bias^2 to the squared error: the parts of order alpha^2 and alpha. */
static double step_spread(const constants *k, double alpha)
{
    const double coupling = sqrt(smoothness(k)) * sqrt(k->radius) * sqrt(k->sigma + k->error);
    return alpha * hypot(sqrt(2.0) * hypot(k->sigma, k->error), 2.0 * coupling);
}

static double step_bias(const constants *k, double alpha)
{
    return 2.0 * sqrt(alpha) * sqrt(k->error) * sqrt(k->radius);
}

static double root_q(const constants *k, double alpha)
{
    return hypot(step_spread(k, alpha), step_bias(k, alpha));
}

/* The theorem's nested sums, in a closed form without a subtraction. */
static double mse_after(const constants *k, double alpha, double distance, uint64_t steps)
{
    const double kick = root_q(k, alpha) + k->drift;
    if (steps == 0 || (distance == 0.0 && kick == 0.0)) {
        return distance * distance;
    }
    const double log_ratio = log_rho(k, alpha);
    const double rho = exp(log_ratio);
    const double decay = exp((double)steps * log_ratio);
    const double sum = geometric_sum(log_ratio, steps);
    const double start = decay * distance;
    const double lag = k->drift * rho * geometric_sum(log_ratio, steps - 1);
    return start * (start + 2.0 * k->drift * sum) +
           kick * sum * (kick * (1.0 + decay) + 2.0 * lag) / (1.0 + rho);
}

static double mse_limit(const constants *k, double alpha)
{
    const double rate = alpha * convexity(k);
    const double noise = root_q(k, alpha);
    const double lag = k->drift / rate;
    return noise * (noise / rate) + k->drift * lag + 4.0 * lag * ((noise + k->drift) / rate);
}

/* Whether mse_limit() has a positive slope at alpha, for a drift above 0. */
static bool limit_rises(const constants *k, double alpha)
{
    const double spread = step_spread(k, alpha);
    if (spread == 0.0) {
        return false;
    }
    const double noise = root_q(k, alpha);
    const double bias = step_bias(k, alpha);
    const double pull = 4.0 * noise + 2.0 * bias * (bias / noise) + 8.0 * k->drift;
    return spread * (spread / k->drift) > k->drift + pull / (alpha * convexity(k));
}

/* The bound is convex in alpha, so its slope changes sign once at most. Bisecting the slope finds
 * every digit of the minimum, where comparing values of the bound would find half. */
static double best_step(const constants *k)
{
    double high = nextafter(safe_step(k), 0.0);
    if (!limit_rises(k, high)) {
        return high;
    }
    double low = DBL_TRUE_MIN;
    for (int halvings = 0; halvings < 64; halvings++) {
        const double middle = fmin(sqrt(low) * sqrt(high), high);
        if (limit_rises(k, middle)) {
            high = middle;
        } else {
            low = middle;
        }
    }
    return high;
}

sofo_status sofo_theory_contraction(double mu, double lipschitz, double eta, double alpha,
                                    double *factor, const char **why)
{
    const constants k = {.mu = mu, .lipschitz = lipschitz, .eta = eta};
    const char *fault = step_fault(&k, alpha);
    return fault != NULL ? fail(SOFO_ERROR_ARGUMENT, fault, why)
                         : deliver(contraction(&k, alpha), factor, why);
}

sofo_status sofo_theory_safe_step(double mu, double lipschitz, double eta, double *alpha,
                                  const char **why)
{
    const constants k = {.mu = mu, .lipschitz = lipschitz, .eta = eta};
    const char *fault = constants_fault(&k);
    return fault != NULL ? fail(SOFO_ERROR_ARGUMENT, fault, why)
                         : deliver_step(safe_step(&k), alpha, why);
}

sofo_status sofo_theory_mse_after(double mu, double lipschitz, double eta, double sigma,
                                  double error, double radius, double drift, double alpha,
                                  double distance, uint64_t steps, double *mse, const char **why)
{
    const constants k = {mu, lipschitz, eta, sigma, error, radius, drift};
    const char *fault = step_fault(&k, alpha);
    if (fault == NULL && !is_size(distance)) {
        fault = "distance must be finite and at least 0";
    }
    if (fault == NULL && distance > 2.0 * radius) {
        fault = "distance exceeds twice the radius: the start must lie in the set";
    }
    return fault != NULL ? fail(SOFO_ERROR_ARGUMENT, fault, why)
                         : deliver(mse_after(&k, alpha, distance, steps), mse, why);
}

sofo_status sofo_theory_mse_limit(double mu, double lipschitz, double eta, double sigma,
                                  double error, double radius, double drift, double alpha,
                                  double *mse, const char **why)
{
    const constants k = {mu, lipschitz, eta, sigma, error, radius, drift};
    const char *fault = step_fault(&k, alpha);
    if (fault == NULL && alpha >= safe_step(&k)) {
        fault = "alpha must be below the safe step, (mu + eta) / (lipschitz + eta)^2";
    }
    return fault != NULL ? fail(SOFO_ERROR_ARGUMENT, fault, why)
                         : deliver(mse_limit(&k, alpha), mse, why);
}

sofo_status sofo_theory_best_step(double mu, double lipschitz, double eta, double sigma,
                                  double error, double radius, double drift, double *alpha,
                                  const char **why)
{
    const constants k = {mu, lipschitz, eta, sigma, error, radius, drift};
    const char *fault = constants_fault(&k);
    if (fault == NULL && drift == 0.0 && (sigma > 0.0 || error > 0.0)) {
        fault = "drift is 0: with noise and no drift, a smaller step always has a smaller bound";
    }
    return fault != NULL ? fail(SOFO_ERROR_ARGUMENT, fault, why)
                         : deliver_step(best_step(&k), alpha, why);
}
