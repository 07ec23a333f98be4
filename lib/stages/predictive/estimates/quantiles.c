/*
 * A prediction errs by the agents' randomness, and by the disturbance's drift until the setpoint
 * takes effect. Each has a deviation, and a factor k that follows the shape of its law. With z the
 * error over its deviation, k moves until
 *
 *     1/4 E[z^p] / (that of a Gaussian whose quantile is k) + 3/4 P(z > k) / risk = 1.
 *
 * The moment lets k learn from every step, and not from the rare violations alone. The second term
 * keeps the share of violations under 4/3 of the risk in the long run, whatever the law.
 */
#include "quantiles.h"

#include "base/gaussian.h"
#include "stages/predictive/constants.h"

#define LEAST_SHAPE NOTHING
#define MOST_SHAPE MOST_GAIN
#define LONGEST 1e15

/*
 * The drift is summed over blocks as long as the delay. Shapes are factors over the Gaussian one.
 * Each of the last four is two fields, for the upper and the lower side.
 */
enum {
    SUM,
    AGE,
    BLOCKS,
    LAST,
    SQUARE,
    PRODUCT,
    CHANCES,
    VARIANCE,
    DRIFT = 9,
    CHANCE = 11,
    PEAK = 13,
    EXTREME = 15,
    OLD_EXTREME = 17,
    RECORD = 19,
    OVERSHOOT = 21,
    COHERENCE = 23
};

#define SQUARES (16.0 * SOFO_VAST * SOFO_VAST)

static const sofo_field fields[SOFO_N_QUANTILE_FIELDS] = {
    [SUM] = {"quantiles.sum", -SOFO_VAST, SOFO_VAST, 0.0},
    [AGE] = {"quantiles.age", 0.0, LONGEST, 0.0},
    [BLOCKS] = {"quantiles.blocks", 0.0, LONGEST, 0.0},
    [LAST] = {"quantiles.last", -SOFO_VAST, SOFO_VAST, 0.0},
    [SQUARE] = {"quantiles.square", 0.0, SQUARES, 0.0},
    [PRODUCT] = {"quantiles.product", -SQUARES, SQUARES, 0.0},
    [CHANCES] = {"quantiles.chances", 0.0, LONGEST, 0.0},
    [VARIANCE] = {"quantiles.var_up", 0.0, SQUARES, 0.0},
    [VARIANCE + 1] = {"quantiles.var_down", 0.0, SQUARES, 0.0},
    [DRIFT] = {"quantiles.drift_up", LEAST_SHAPE, MOST_SHAPE, 1.0},
    [DRIFT + 1] = {"quantiles.drift_down", LEAST_SHAPE, MOST_SHAPE, 1.0},
    [CHANCE] = {"quantiles.chance_up", LEAST_SHAPE, MOST_SHAPE, 1.0},
    [CHANCE + 1] = {"quantiles.chance_down", LEAST_SHAPE, MOST_SHAPE, 1.0},
    [PEAK] = {"quantiles.peak_up", 0.0, SOFO_VAST, 0.0},
    [PEAK + 1] = {"quantiles.peak_down", 0.0, SOFO_VAST, 0.0},
    [EXTREME] = {"extreme.up", -SOFO_VAST, SOFO_VAST, 0.0},
    [EXTREME + 1] = {"extreme.down", -SOFO_VAST, SOFO_VAST, 0.0},
    [OLD_EXTREME] = {"extreme.old_up", -SOFO_VAST, SOFO_VAST, 0.0},
    [OLD_EXTREME + 1] = {"extreme.old_down", -SOFO_VAST, SOFO_VAST, 0.0},
    [RECORD] = {"extreme.record_up", 0.0, SOFO_VAST, 0.0},
    [RECORD + 1] = {"extreme.record_down", 0.0, SOFO_VAST, 0.0},
    [OVERSHOOT] = {"extreme.beyond_up", 0.0, SOFO_VAST, 0.0},
    [OVERSHOOT + 1] = {"extreme.beyond_down", 0.0, SOFO_VAST, 0.0},
    [COHERENCE] = {"quantiles.coherence", 0.0, SOFO_VAST, 1.0},
};

void sofo_quantiles_visit(const sofo_quantiles *self, size_t m, const sofo_visitor *visitor)
{
    sofo_ledger_visit(&self->ledger, fields, SOFO_N_QUANTILE_FIELDS, m, visitor);
}

void sofo_quantiles_restart(const sofo_quantiles *self, size_t m, size_t output)
{
    static const size_t anew[] = {BLOCKS, PEAK, PEAK + 1, DRIFT, DRIFT + 1, RECORD, RECORD + 1};
    for (const size_t *field = anew; field < anew + SOFO_LENGTH(anew); ++field) {
        self->ledger.next[*field * m + output] = fields[*field].initial;
    }
}

/* These records allow a margin of eight deviations, and fade as the true extremes come in. */
void sofo_quantiles_assume_records(const sofo_quantiles *self, size_t m)
{
    double *const now = self->ledger.now;
    for (size_t k = 0; k < 2 * m; ++k) {
        const double deviation = now[DRIFT * m + k] * sqrt(now[VARIANCE * m + k]);
        now[RECORD * m + k] = now[OVERSHOOT * m + k] = 8.0 / GATE * deviation;
    }
}

/* The power p is 2, 4 or 8: about the quantile's square, so that the moment sees that tail. */
typedef struct tail {
    double quantile;
    double power;
    double doublings[2]; /* 1 where p doubles, to 4 and to 8 */
    double of_moment;    /* the weights of z^p and of a violation in the sum that is to be 1 */
    double of_violation;
    double least_rate;
    double peak_kept;
    double rarity;
    uint64_t epoch;
} tail;

SOFO_INLINE double raise(tail law, double value)
{
    const double square = value * value;
    const double fourth = square * (law.doublings[0] * square + (1.0 - law.doublings[0]));
    return fourth * (law.doublings[1] * fourth + (1.0 - law.doublings[1]));
}

static tail tail_at(double risk)
{
    static const double half_moments[] = {0.5, 1.5, 52.5}; /* of the Gaussian's upper half */
    const int doublings = (risk < 0.1) + (risk < 0.005);
    tail law = {.quantile = sofo_gaussian_deviations(risk),
                .power = (double)(2 << doublings),
                .doublings = {doublings > 0, doublings > 1},
                .of_violation = 0.75 / sofo_max(risk, SOFO_TINY),
                .least_rate = MARGIN_RATE * sofo_min(risk, 0.05),
                .peak_kept = 1.0 - risk,
                .rarity = sofo_max(1.0 - RECENT * risk, 0.0),
                .epoch = (uint64_t)sofo_clamp(2.0 / risk, MEMORY, LONGEST)};
    law.of_moment = 0.25 * raise(law, law.quantile) / half_moments[doublings];
    return law;
}

/* `rate` is 0 where there is no sample. */
SOFO_INLINE double follow(tail law, double shape, double error, double variance, double exposure,
                          double rate, double caution)
{
    const double margin = law.quantile * shape * sqrt(sofo_max(variance, SOFO_TINY * SOFO_TINY));
    const double share = sofo_clamp(error / margin, 1e-9, 16.0);
    const double weight =
        law.of_moment * raise(law, share) + (share > 1.0 ? law.of_violation : 0.0);
    const double rise = sofo_min(rate * (exposure * weight - 1.0), LARGEST_RISE);
    return sofo_clamp(shape * (1.0 + (rise > 0.0 ? 1.0 + caution : 1.0 - caution) * rise),
                      LEAST_SHAPE, MOST_SHAPE);
}

SOFO_INLINE double rate_after(tail law, double samples)
{
    return sofo_max(1.0 / (law.power * (samples + PRIOR_SAMPLES)), law.least_rate);
}

SOFO_INLINE double drift_weight(double blocks)
{
    return 1.0 / sofo_clamp(blocks - COLD_START + 1.0, 1.0, MEMORY);
}

/* The share of one block's drift that the next one repeats. */
SOFO_INLINE double persistence(const double *state, size_t m, size_t j)
{
    return sofo_clamp(state[PRODUCT * m + j] / sofo_max(state[SQUARE * m + j], DBL_MIN), 0.0, 1.0);
}

SOFO_KERNEL(sum_drift,
            (const sofo_context *context, const sofo_quantiles *self, const sofo_errors *found),
            (context, self, found))
{
    const size_t m = context->n_outputs;
    const sofo_errors errors = *found;
    const double *const now = self->ledger.now;
    double *const next = self->ledger.next;
    double *const expected = self->drift;
    double *const trend = self->trend;
#pragma omp simd
    for (size_t j = 0; j < m; ++j) {
        const double error = errors.innovation[j];
        const double age = now[AGE * m + j];
        const double blocks = now[BLOCKS * m + j];
        const double last = now[LAST * m + j];
        const double square = now[SQUARE * m + j];
        const double product = now[PRODUCT * m + j];
        const double sum = now[SUM * m + j] + errors.upset[j];
        const bool ends = !isnan(error) & (age >= errors.lag[j]);
        const bool counts = ends & (blocks >= COLD_START);
        /* No margin could answer more, and a wild meter must not leave a memory of hours. */
        const double band = errors.slack[j] + errors.slack[m + j];
        const double most =
            sofo_tame(sofo_min(errors.most_authority * errors.authority[j], fabs(band)));
        const double lag = errors.lag[j];
        const double pace = sqrt((lag + 1.0) / sofo_max(age + 1.0, lag + errors.interval[j]));
        const double drift =
            counts ? sofo_flush(pace * sofo_clamp(sum + error, -most, most)) : last;
        const double weight = counts ? drift_weight(blocks) : 0.0;
        next[SUM * m + j] = ends ? 0.0 : sofo_tame(sum + errors.correction[j]);
        next[AGE * m + j] = ends ? 0.0 : sofo_min(age + 1.0, LONGEST);
        next[BLOCKS * m + j] = sofo_min(blocks + (ends ? 1.0 : 0.0), LONGEST);
        next[LAST * m + j] = drift;
        next[SQUARE * m + j] = sofo_flush(square + weight * (drift * drift - square));
        next[PRODUCT * m + j] = sofo_flush(product + weight * (drift * last - product));

        /* A trend towards a limit is met in advance; one away from it is not relied on. */
        const double repeated = persistence(now, m, j);
        expected[j] = repeated * sofo_max(last, 0.0);
        expected[m + j] = repeated * sofo_max(-last, 0.0);
        trend[j] = repeated * sofo_max(drift, 0.0);
        trend[m + j] = repeated * sofo_max(-drift, 0.0);
    }
}

/* The side's `drift` comes in as the trend that the last block was expected to have. */
SOFO_KERNEL(learn_side,
            (const sofo_context *context, const sofo_quantiles *self, const tail *given,
             const sofo_errors *found, size_t side),
            (context, self, given, found, side))
{
    const size_t m = context->n_outputs;
    const sofo_errors errors = *found;
    const tail law = *given;
    const double sign = side == 0 ? 1.0 : -1.0;
    const double *const now = self->ledger.now;
    double *const next = self->ledger.next;
    double *const drift = self->drift + side * m;
    double *const factors = self->factors + side * m;
    const double *const slacks = errors.slack + side * m;
#pragma omp simd
    for (size_t j = 0; j < m; ++j) {
        const double blocks = now[BLOCKS * m + j];
        const bool counts = (next[BLOCKS * m + j] > blocks) & (blocks >= COLD_START);
        const double miss = sofo_max(sign * next[LAST * m + j] - drift[j], 0.0);
        const double before = now[(VARIANCE + side) * m + j];
        const double peak = now[(PEAK + side) * m + j];
        const bool seasoned = blocks >= COLD_START + PRIOR_SAMPLES;
        const double taken = seasoned ? sofo_min(miss, SURPRISE * peak) : miss;
        const double variance = sofo_flush(before + (counts ? 1.0 : 0.0) * drift_weight(blocks) *
                                                        (2.0 * taken * taken - before));
        next[(PEAK + side) * m + j] =
            sofo_flush(sofo_max(law.peak_kept * peak, counts ? miss : 0.0));

        const double expected = errors.variance[j];
        const double slack = sofo_max(slacks[j], 0.0) / (NEAR_LIMIT * law.quantile);
        const bool exposed = (errors.attention[j] > 0.0) | (slack * slack < before + expected);
        /* Where the spread fills the band, the two sides share the risk. */
        const double half_band = 0.5 * (errors.slack[j] + errors.slack[m + j]) / law.quantile;
        const bool shares = half_band * half_band < before + expected;
        const double exposure = exposed ? (shares ? 2.0 : 1.0) : WHILE_FREE;
        /* A long delay gives few samples of a rare violation, and brings them in runs. */
        const double caution = law.rarity * errors.lag[j] / (errors.lag[j] + 1.0);
        const bool judged = counts & seasoned & (before > 0.0);
        const double drift_shape = follow(law, now[(DRIFT + side) * m + j], miss, before, exposure,
                                          (judged ? 1.0 : 0.0) * rate_after(law, blocks), caution);
        next[(VARIANCE + side) * m + j] = variance;
        next[(DRIFT + side) * m + j] = drift_shape;
        drift[j] = (1.0 + CLOSE * caution) * law.quantile * drift_shape * sqrt(variance) *
                   errors.stretch[j];
        factors[j] = exposure;
    }
}

/*
 * A load that switches between two values has no Gaussian tail. So a margin reaches no farther than
 * the disturbance has been in this epoch or the last, plus twice what records have lately added.
 */
SOFO_KERNEL(keep_to_extreme,
            (const sofo_context *context, const sofo_quantiles *self, const tail *given,
             const sofo_errors *found, size_t side),
            (context, self, given, found, side))
{
    const size_t m = context->n_outputs;
    const sofo_errors errors = *found;
    const tail law = *given;
    const double sign = side == 0 ? 1.0 : -1.0;
    const double *const now = self->ledger.now + side * m;
    double *const next = self->ledger.next + side * m;
    double *const drift = self->drift + side * m;
    double *const trend = self->trend + side * m;
    const double renews = context->step % law.epoch == 0 ? 1.0 : 0.0;
#pragma omp simd
    for (size_t j = 0; j < m; ++j) {
        const double innovation = isnan(errors.innovation[j]) ? 0.0 : errors.innovation[j];
        const double seen = sign * (innovation + errors.upset[j]);
        const double moved = sign * errors.correction[j];
        const double extreme = now[EXTREME * m + j];
        const double old = now[OLD_EXTREME * m + j];
        const double beyond = sofo_tame(sofo_max(seen - sofo_max(extreme, old), 0.0));
        const double record = now[RECORD * m + j];
        const double overshoot =
            sofo_max(law.peak_kept * now[OVERSHOOT * m + j], sofo_min(beyond, SURPRISE * record));
        const double newer = sofo_tame((renews != 0.0 ? seen : sofo_max(extreme, seen)) - moved);
        const double older = sofo_tame((renews != 0.0 ? extreme : old) - moved);
        next[EXTREME * m + j] = sofo_flush(newer);
        next[OLD_EXTREME * m + j] = sofo_flush(older);
        next[RECORD * m + j] = sofo_flush(sofo_max(law.peak_kept * record, beyond));
        next[OVERSHOOT * m + j] = sofo_flush(overshoot);

        const double steps = (errors.lag[j] + 1.0) * errors.stretch[j];
        const double most = sofo_max(sofo_max(newer, older), 0.0) + GATE * overshoot * steps;
        trend[j] *= errors.stretch[j];
        drift[j] = sofo_min(drift[j], most);
    }
}

/* The side's `factors` come in as how much an error counts. */
SOFO_KERNEL(learn_chance,
            (const sofo_context *context, const sofo_quantiles *self, const tail *given,
             const sofo_errors *found, size_t side),
            (context, self, given, found, side))
{
    const size_t m = context->n_outputs;
    const sofo_errors errors = *found;
    const tail law = *given;
    const double sign = side == 0 ? 1.0 : -1.0;
    const double *const now = self->ledger.now;
    double *const next = self->ledger.next;
    const double *const drift = self->drift + side * m;
    double *const factors = self->factors + side * m;
#pragma omp simd
    for (size_t j = 0; j < m; ++j) {
        const double expected = errors.variance[j];
        const double exposure = factors[j];
        const double covered = drift[j] / law.quantile;
        const double of_drift =
            sofo_min(now[SQUARE * m + j], covered * covered) / (errors.lag[j] + 1.0);
        /* The agents' law is learnt only while it matters beside the drift. */
        const double chances = now[CHANCES * m + j];
        const bool matters = expected > sofo_max(0.01 * of_drift, SOFO_TINY);
        /* A bounded law's edge is blurred by the drift, so the two are judged together. */
        const double chance =
            errors.chance[j] + (isnan(errors.innovation[j]) ? 0.0 : errors.innovation[j]);
        const double coherence = now[COHERENCE * m + j];
        const double chance_shape = follow(law, now[(CHANCE + side) * m + j], sign * chance,
                                           sofo_max(coherence, 1.0) * expected + of_drift, exposure,
                                           (matters ? 1.0 : 0.0) * rate_after(law, chances), 0.0);
        next[(CHANCE + side) * m + j] = chance_shape;
        next[CHANCES * m + j] = sofo_min(chances + (matters ? 1.0 : 0.0), LONGEST);
        /* Agents that fall short together add their deviations, not their variances. */
        const double seen =
            sofo_min(errors.chance[j] * errors.chance[j] / sofo_max(expected, SOFO_TINY),
                     GATE * GATE * errors.n_random);
        const double coherent = sofo_min(coherence + (matters ? 1.0 : 0.0) * (seen - coherence) /
                                                         sofo_min(chances + 2.0, MEMORY),
                                         sofo_max(errors.n_random, 1.0));
        next[COHERENCE * m + j] = sofo_flush(coherent);
        factors[j] =
            law.quantile * chance_shape *
            sqrt(sofo_max(coherent, 1.0) + GATE * errors.n_random / (GATE + chances * chances));
    }
}

void sofo_quantiles_learn(sofo_quantiles *self, const sofo_context *context, double risk,
                          const sofo_errors *errors)
{
    const tail law = tail_at(risk);
    sum_drift(context, self, errors);
    for (size_t side = 0; side < 2; ++side) {
        learn_side(context, self, &law, errors, side);
        keep_to_extreme(context, self, &law, errors, side);
        learn_chance(context, self, &law, errors, side);
    }
}
