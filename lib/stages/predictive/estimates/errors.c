/*
 * A prediction errs by the agents' randomness, and by the disturbance's drift until the setpoint
 * takes effect. Each has a deviation, and a factor k that follows the shape of its law. With z the
 * error over its deviation, k moves until
 *
 *     ( E[z^p] / (that of a Gaussian whose quantile is k) + P(z > k) / risk ) / 2 = 1.
 *
 * The moment lets k learn from every step, and not from the rare violations alone. The second term
 * keeps the share of violations under twice the risk, whatever the law.
 */
#include "errors.h"

#include "base/gaussian.h"
#include "stages/predictive/estimates/ranges.h"

/* One violation raises k by half this share, once the start is over. */
#define LEAST_RATE 0.15
#define LARGEST_RISE 0.25
/* The Gaussian that k starts from counts as this many samples. */
#define PRIOR 8.0
#define DRIFT_MEMORY 64.0
/* The errors of a cold start tell of the model, and not of the disturbance. */
#define SKIPPED 4.0
#define LEAST_SHAPE 0.05
#define MOST_SHAPE 16.0
#define LONGEST 1e15

/* The shapes are factors over the Gaussian one. The drift is summed over blocks of steps. */
enum { UP, DOWN, CHANCES, SHAPE, VARIANCE, BLOCKS, SUM, AGE };

static const sofo_field fields[SOFO_N_ERROR_FIELDS] = {
    [UP] = {"errors.up", LEAST_SHAPE, MOST_SHAPE, 1.0},
    [DOWN] = {"errors.down", LEAST_SHAPE, MOST_SHAPE, 1.0},
    [CHANCES] = {"errors.chances", 0.0, LONGEST, 0.0},
    [SHAPE] = {"errors.shape", LEAST_SHAPE, MOST_SHAPE, 1.0},
    [VARIANCE] = {"errors.variance", 0.0, 2.0 * SOFO_VAST *SOFO_VAST, 0.0},
    [BLOCKS] = {"errors.blocks", 0.0, LONGEST, 0.0},
    [SUM] = {"errors.sum", -SOFO_VAST, SOFO_VAST, 0.0},
    [AGE] = {"errors.age", 0.0, LONGEST, 0.0},
};

void sofo_errors_visit(const sofo_errors *errors, size_t m, const sofo_visitor *visitor)
{
    sofo_ledger_visit(&errors->ledger, fields, SOFO_N_ERROR_FIELDS, m, visitor);
}

double sofo_errors_gaussian(double risk)
{
    /* Rounding up keeps it above 0, and the same whatever the last bit of libm's logarithm. */
    return floor(64.0 * sofo_gaussian_quantile(risk) + 2.0) / 64.0;
}

/* The power p is 2, 4 or 8: about the quantile's square, so that the moment sees that tail. */
typedef struct tail {
    double risk;
    double quantile;
    double power;
    double moment; /* E[(z / quantile)^p] over the Gaussian's upper half */
} tail;

SOFO_INLINE double raise(double value, double power)
{
    const double square = value * value;
    const double fourth = square * square;
    return power == 2.0 ? square : (power == 4.0 ? fourth : fourth * fourth);
}

static tail tail_at(double risk)
{
    const double quantile = sofo_errors_gaussian(risk);
    const double power = risk < 0.005 ? 8.0 : (risk < 0.1 ? 4.0 : 2.0);
    const double half_moment = risk < 0.005 ? 52.5 : (risk < 0.1 ? 1.5 : 0.5);
    return (tail){sofo_max(risk, SOFO_TINY), quantile, power, half_moment / raise(quantile, power)};
}

/* `z` is the sample over the Gaussian quantile. `rate` is 0 where there is no sample. */
SOFO_INLINE double follow(tail law, double shape, double z, double rate)
{
    const double share = sofo_clamp(z / shape, 0.0, 16.0);
    const double weight =
        raise(share, law.power) * (0.5 / law.moment) + (share > 1.0 ? 0.5 / law.risk : 0.0);
    const double rise = sofo_min(rate * (weight - 1.0), LARGEST_RISE);
    return sofo_clamp(shape * (1.0 + rise), LEAST_SHAPE, MOST_SHAPE);
}

SOFO_INLINE double rate_after(tail law, double samples)
{
    return sofo_max(1.0 / (law.power * (samples + PRIOR)), LEAST_RATE * sofo_min(law.risk, 0.05));
}

SOFO_KERNEL(learn,
            (const sofo_context *context, const sofo_errors *self, const tail *given,
             const sofo_misses *found),
            (context, self, given, found))
{
    const size_t m = context->n_outputs;
    const sofo_errors errors = *self;
    const sofo_misses misses = *found;
    const tail law = *given;
    const double *const now = errors.ledger.now;
    double *const next = errors.ledger.next;
#pragma omp simd
    for (size_t j = 0; j < m; ++j) {
        const double error = misses.error[j];
        const double age = now[AGE * m + j];
        const double blocks = now[BLOCKS * m + j];
        const double sum = now[SUM * m + j];
        const double before = now[VARIANCE * m + j];
        const bool ends = !isnan(error) & (age >= misses.lag[j]);
        const double drift = sofo_tame(sum + (ends ? error : 0.0));
        const bool counts = ends & (blocks >= SKIPPED);
        const double weight = 1.0 / sofo_clamp(blocks - SKIPPED + 1.0, 1.0, DRIFT_MEMORY);
        const double variance =
            sofo_flush(before + (counts ? weight : 0.0) * (drift * drift - before));
        const double drift_z = fabs(drift) / (law.quantile * sqrt(sofo_max(before, DBL_MIN)));
        const bool judged = counts & (blocks >= SKIPPED + PRIOR) & (before > 0.0);
        const double shape =
            follow(law, now[SHAPE * m + j], drift_z, judged ? rate_after(law, blocks) : 0.0);
        next[SHAPE * m + j] = shape;
        next[VARIANCE * m + j] = variance;
        next[BLOCKS * m + j] = sofo_min(blocks + (ends ? 1.0 : 0.0), LONGEST);
        next[SUM * m + j] = ends ? 0.0 : sofo_tame(sum + misses.correction[j]);
        next[AGE * m + j] = ends ? 0.0 : sofo_min(age + 1.0, LONGEST);
        errors.drift[j] = law.quantile * shape * sqrt(variance);

        /* The agents' law is learnt only while it matters beside the drift. */
        const double chances = now[CHANCES * m + j];
        const double expected = misses.variance[j];
        const bool matters = expected > sofo_max(0.01 * variance, SOFO_TINY);
        const double z = misses.chance[j] / (law.quantile * sqrt(sofo_max(expected, SOFO_TINY)));
        const double rate = matters ? rate_after(law, chances) : 0.0;
        const double up = follow(law, now[UP * m + j], z, rate);
        const double down = follow(law, now[DOWN * m + j], -z, rate);
        next[UP * m + j] = up;
        next[DOWN * m + j] = down;
        next[CHANCES * m + j] = sofo_min(chances + (matters ? 1.0 : 0.0), LONGEST);
        errors.factors[j] = law.quantile * up;
        errors.factors[m + j] = law.quantile * down;
    }
}

void sofo_errors_learn(sofo_errors *errors, const sofo_context *context, double risk,
                       const sofo_misses *misses)
{
    const tail law = tail_at(risk);
    learn(context, errors, &law, misses);
}
