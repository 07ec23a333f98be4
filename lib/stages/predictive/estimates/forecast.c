/*
 * The estimate follows the inputs' readings through the model, y += gain C (change of x), and each
 * reading of the output corrects it. That is the disturbance y - gain C x carried forward, in a
 * form that a new C or gain does not upset.
 */
#include "forecast.h"

#include "base/refusal.h"
#include "parts/sensitivities/sensitivity.h"
#include "stages/predictive/estimates/ranges.h"

#define TYPICAL_WEIGHT (1.0 / 16.0)
/* Errors that alternate are noise, so less of each is taken in: about half, if that is all. */
#define TRUST_STEP 0.03
#define TRUST_BIAS 0.15
#define LEAST_TRUST 0.25
/* An error beyond this many typical ones is news, and is taken in whole. */
#define NEWS 4.0
/* One beyond this many, and beyond this many of the last moves, is checked for sense. */
#define STRANGE 8.0
#define STRANGE_MOVES 4.0
#define ATTENTION_KEPT 0.9
#define LEAST_ATTENTION 0.1
/* A smaller move or error, as a share of what the agents can do, is rounding. */
#define LEAST_MOVE 1e-7

enum { ESTIMATE, KNOWN, MOVED, SEEN_MOVE, TYPICAL, LAST_ERROR, TRUST, DOUBTED };

static const sofo_field fields[SOFO_N_FORECAST_FIELDS] = {
    [ESTIMATE] = {"forecast.estimate", -SOFO_VAST, SOFO_VAST, 0.0},
    [KNOWN] = {"forecast.known", 0.0, 1.0, 0.0},
    [MOVED] = {"forecast.moved", -SOFO_VAST, SOFO_VAST, 0.0},
    [SEEN_MOVE] = {"forecast.seen_move", -SOFO_VAST, SOFO_VAST, 0.0},
    [TYPICAL] = {"forecast.typical", 0.0, 4.0 * SOFO_VAST, 0.0},
    [LAST_ERROR] = {"forecast.error", -4.0 * SOFO_VAST, 4.0 * SOFO_VAST, 0.0},
    [TRUST] = {"forecast.trust", LEAST_TRUST, 1.0, 1.0},
    [DOUBTED] = {"forecast.doubted", 0.0, 1.0, 0.0},
};

void sofo_forecast_visit(sofo_forecast *forecast, size_t m, const sofo_visitor *visitor)
{
    sofo_ledger_visit(&forecast->ledger, fields, SOFO_N_FORECAST_FIELDS, m, visitor);
    sofo_visit(visitor, "forecast.attention", forecast->attention, m, 0.0, 1.0, 0.0);
    sofo_gain_visit(&forecast->gain, visitor);
    sofo_lags_visit(&forecast->lags, m, visitor);
    sofo_repeats_visit(&forecast->repeats, m, visitor);
}

SOFO_INLINE bool is_strange(double error, double typical, double moved)
{
    return fabs(error) > STRANGE * typical + STRANGE_MOVES * fabs(moved);
}

/* Carries the estimates forward, writes the readings' errors, and says whether any is strange. */
SOFO_KERNEL(compare,
            (const sofo_context *context, const sofo_forecast *self, const double *y, bool *any),
            (context, self, y, any))
{
    const size_t m = context->n_outputs;
    const double *const now = self->ledger.now;
    double *const next = self->ledger.next;
    const double *const arrived = self->arrived;
    double *const errors = self->error;
    const double gain = self->gain.value;
    uint64_t strange = 0;
#pragma omp simd reduction(| : strange)
    for (size_t j = 0; j < m; ++j) {
        const double reading = sofo_tame(y[j]);
        const double known = now[KNOWN * m + j];
        const double carried = sofo_tame(now[ESTIMATE * m + j] + gain * arrived[j]);
        const double estimate = known != 0.0 ? carried : reading;
        const double moved = sofo_tame(known * (now[MOVED * m + j] + arrived[j]));
        const double error = reading - estimate;
        errors[j] = error;
        next[ESTIMATE * m + j] = estimate;
        next[MOVED * m + j] = moved;
        next[DOUBTED * m + j] = 0.0;
        strange |= sofo_bits(is_strange(error, now[TYPICAL * m + j], gain * moved) ? 1.0 : 0.0);
    }
    *any = strange != 0;
}

/*
 * A jump makes sense if the agents could have made it, or can still answer it. A quantity that is
 * kept in a band away from 0, such as a voltage, does not jump by more than that band.
 */
static bool makes_sense(double reading, double error, double reach, double lower, double upper)
{
    const bool is_level = (lower > 0.0 || upper < 0.0) && lower < upper;
    const double most = is_level ? sofo_min(reach, upper - lower) : reach;
    const double beyond = sofo_max(reading - upper, lower - reading);
    return fabs(error) <= most || (beyond > 0.0 && beyond <= most);
}

/* A reading that makes no sense is believed only if the next one makes none either. */
static sofo_status doubt(sofo_forecast *forecast, sofo_problem *problem, const sofo_view *view,
                         const sofo_news *news)
{
    const size_t m = problem->context.n_outputs;
    const double *const now = forecast->ledger.now;
    double *const next = forecast->ledger.next;
    const double gain = forecast->gain.value;
    const sofo_bounds *const bounds = news->bounds;
    SOFO_TRY(sofo_multiply_all(problem, SOFO_ABSOLUTE, news->span, forecast->reach));
    for (size_t j = 0; j < m; ++j) {
        const double error = forecast->error[j];
        if (!view->missing.y[j] && now[DOUBTED * m + j] == 0.0 &&
            is_strange(error, now[TYPICAL * m + j], gain * next[MOVED * m + j]) &&
            !makes_sense(view->y[j], error, gain * forecast->reach[j],
                         bounds != NULL ? bounds->lower[j] : -INFINITY,
                         bounds != NULL ? bounds->upper[j] : INFINITY)) {
            forecast->error[j] = NAN;
            next[DOUBTED * m + j] = 1.0;
        }
    }
    return SOFO_OK;
}

/* Drops the errors of readings that are missing or repeated, and writes each sway. */
SOFO_KERNEL(discard_stale,
            (const sofo_context *context, const sofo_forecast *self, const sofo_view *given,
             const sofo_news *news),
            (context, self, given, news))
{
    const size_t m = context->n_outputs;
    const sofo_repeats repeats = self->repeats;
    const sofo_view view = *given;
    const double *const norms = news->norms;
    const double sway = news->sway;
    double *const sways = self->sway;
    double *const errors = self->error;
#pragma omp simd
    for (size_t j = 0; j < m; ++j) {
        const double error = errors[j];
        sways[j] = sway * norms[j];
        errors[j] = sofo_is_repeated(&repeats, &view, j) ? NAN : error;
    }
    for (size_t j = 0; view.missing.n_y > 0 && j < m; ++j) {
        errors[j] = view.missing.y[j] ? NAN : errors[j];
    }
}

SOFO_KERNEL(correct, (const sofo_context *context, const sofo_forecast *self), (context, self))
{
    const size_t m = context->n_outputs;
    const double *const now = self->ledger.now;
    double *const next = self->ledger.next;
    const double *const errors = self->error;
    const double *const sways = self->sway;
    double *const corrections = self->correction;
#pragma omp simd
    for (size_t j = 0; j < m; ++j) {
        const bool read = !isnan(errors[j]);
        const double error = read ? errors[j] : 0.0;
        const double typical = now[TYPICAL * m + j];
        const double last_error = now[LAST_ERROR * m + j];
        const double moved = next[MOVED * m + j];
        const double known = now[KNOWN * m + j];
        const double scale = sofo_max(typical, LEAST_MOVE * sways[j]);
        const double vote =
            sofo_clamp(error * last_error / sofo_max(scale * scale, DBL_MIN), -1.0, 1.0);
        const double trust = sofo_clamp(
            now[TRUST * m + j] + (read ? TRUST_STEP : 0.0) * (vote + TRUST_BIAS), LEAST_TRUST, 1.0);
        const double correction = (fabs(error) > NEWS * typical ? 1.0 : trust) * error;
        corrections[j] = correction;
        next[ESTIMATE * m + j] = sofo_flush(sofo_tame(next[ESTIMATE * m + j] + correction));
        next[KNOWN * m + j] = read ? 1.0 : known;
        next[SEEN_MOVE * m + j] = read ? moved : 0.0;
        next[MOVED * m + j] = read ? 0.0 : moved;
        next[TYPICAL * m + j] =
            sofo_flush(typical + (read ? TYPICAL_WEIGHT : 0.0) * (fabs(error) - typical));
        next[LAST_ERROR * m + j] = sofo_flush(read ? error : last_error);
        next[TRUST * m + j] = trust;
    }
}

/* Regresses the changes of the outputs that steer on what C says of them. */
static void learn_gain(sofo_forecast *forecast, const sofo_context *context, const sofo_news *news)
{
    const size_t m = context->n_outputs;
    const double *const moves = forecast->ledger.next + SEEN_MOVE * m;
    double square = 0.0;
    double product = 0.0;
    for (size_t j = 0; (j = sofo_next_nonzero(context, m, forecast->attention, j)) < m; ++j) {
        if (moves[j] != 0.0 && news->norms[j] > SOFO_TINY) {
            const double move = sofo_tame(moves[j] / news->norms[j]);
            square += forecast->attention[j] * move * move;
            product +=
                forecast->attention[j] * move * sofo_tame(forecast->error[j] / news->norms[j]);
        }
    }
    const double least = LEAST_MOVE * news->sway;
    if (square > least * least && square > DBL_MIN) {
        sofo_gain_learn(&forecast->next_gain, forecast->gain.value + product / square, square);
    }
}

SOFO_KERNEL(tame_moves, (const sofo_context *context, double *moves), (context, moves))
{
    const size_t m = context->n_outputs;
#pragma omp simd
    for (size_t j = 0; j < m; ++j) {
        moves[j] = sofo_flush(sofo_tame(moves[j]));
    }
}

/* Writes the moves as the lags see them, those that arrive now, and in `y` those still to come. */
static sofo_status follow_moves(sofo_forecast *forecast, sofo_problem *problem,
                                const sofo_news *news)
{
    const sofo_context *const context = &problem->context;
    const size_t m = context->n_outputs;
    SOFO_TRY(sofo_multiply_all(problem, SOFO_PLAIN, news->change, forecast->moves));
    SOFO_TRY(sofo_check_overflow(context, "the prediction of output", m, forecast->moves));
    tame_moves(context, forecast->moves);
    sofo_clear(m, forecast->y);
    if (news->delays != NULL) {
        sofo_output_delays_pass(news->delays, context, forecast->moves, forecast->y);
    }
    sofo_copy(m, forecast->moves, forecast->arrived);
    sofo_lags_pass(&forecast->lags, context, forecast->arrived, forecast->y);
    return SOFO_OK;
}

sofo_status sofo_forecast_update(sofo_forecast *forecast, sofo_problem *problem,
                                 const sofo_view *view, const sofo_news *news)
{
    const sofo_context *const context = &problem->context;
    const size_t m = context->n_outputs;
    const double *const next = forecast->ledger.next;
    bool any_strange;
    forecast->next_gain = forecast->gain;
    SOFO_TRY(follow_moves(forecast, problem, news));
    compare(context, forecast, view->y, &any_strange);
    if (any_strange) {
        SOFO_TRY(doubt(forecast, problem, view, news));
    }
    discard_stale(context, forecast, view, news);
    correct(context, forecast);
    learn_gain(forecast, context, news);

    const double gain = forecast->next_gain.value;
    for (size_t j = 0; j < m; ++j) {
        forecast->y[j] = next[ESTIMATE * m + j] + gain * forecast->y[j];
    }
    forecast->n_unknown = 0;
    for (size_t j = 0; view->missing.n_y > 0 && j < m; ++j) {
        forecast->unknown[j] = next[KNOWN * m + j] == 0.0;
        forecast->n_unknown += forecast->unknown[j];
    }
    return SOFO_OK;
}

double sofo_forecast_overshoot(const sofo_forecast *forecast, size_t m, size_t output)
{
    const double move = forecast->gain.value * forecast->ledger.next[SEEN_MOVE * m + output];
    const double error = forecast->error[output];
    return error * move > 0.0 ? sofo_min(fabs(error), STRANGE_MOVES * fabs(move)) : 0.0;
}

void sofo_forecast_commit(sofo_forecast *forecast, const sofo_context *context,
                          const sofo_view *view, const uint8_t *steers)
{
    const size_t m = context->n_outputs;
    const double *const now = forecast->ledger.now;
    const double *const next = forecast->ledger.next;
    sofo_lags_record(&forecast->lags, context, forecast->moves);
    for (size_t j = 0; (j = sofo_next_nonzero(context, m, forecast->attention, j)) < m; ++j) {
        const double kept = ATTENTION_KEPT * forecast->attention[j];
        if (kept > 0.0 && now[KNOWN * m + j] != 0.0) {
            const double change =
                next[SEEN_MOVE * m + j] + forecast->error[j] / forecast->gain.value;
            const double least_move = LEAST_MOVE * forecast->sway[j];
            sofo_lags_learn(&forecast->lags, context, j, change,
                            now[LAST_ERROR * m + j] / forecast->gain.value, least_move);
            sofo_repeats_learn(&forecast->repeats, view, j,
                               forecast->gain.value * forecast->arrived[j], least_move);
        }
        forecast->attention[j] = kept >= LEAST_ATTENTION ? kept : 0.0;
    }
    for (const uint8_t *at = steers; (at = memchr(at, 1, m - (size_t)(at - steers))) != NULL;
         ++at) {
        forecast->attention[at - steers] = 1.0;
    }
    forecast->gain = forecast->next_gain;
    sofo_ledger_commit(&forecast->ledger);
}
