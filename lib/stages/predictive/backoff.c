/*
 * margin = sqrt( k^2 sum_i C_i^2 v_i u_i^2 + drift^2 + dither^2 ) + trend + returns
 *
 * The root is linearized at the last setpoint, so that the solver can also narrow a spread.
 */
#include "backoff.h"

#include "base/gaussian.h"
#include "base/refusal.h"
#include "parts/sensitivities/sensitivity.h"
#include "stages/predictive/constants.h"

/* Writes the spread and the outputs' variance, and to `chance` what randomness added to them. */
static sofo_status find_variance(sofo_backoff *backoff, sofo_problem *problem,
                                 const sofo_outlook *outlook, sofo_program *program, double *chance)
{
    const sofo_context *const context = &problem->context;
    const sofo_actuators *const agents = outlook->agents;
    if (agents->n_random == 0) {
        sofo_clear(context->n_outputs, chance);
        return SOFO_OK;
    }
    for (size_t i = 0; i < context->n_inputs; ++i) {
        const double u = sofo_tame(outlook->view->iterate[i]);
        backoff->spread[i] = agents->variance[i] * u;
        backoff->inputs[i] = backoff->spread[i] * u;
    }
    program->spread = backoff->spread;
    SOFO_TRY(sofo_multiply_all(problem, SOFO_SQUARED, backoff->inputs, backoff->variance));
    SOFO_TRY(sofo_check_overflow(context, "the variance of output", context->n_outputs,
                                 backoff->variance));
    return sofo_multiply_all(problem, SOFO_PLAIN, agents->chance, chance);
}

static sofo_status learn_quantiles(sofo_backoff *backoff, sofo_problem *problem,
                                   const sofo_outlook *outlook, sofo_program *program)
{
    const sofo_observers *const meters = outlook->meters;
    const sofo_view *const view = outlook->view;
    const size_t m = problem->context.n_outputs;
    double *const chance = backoff->sides;
    double *const lag = backoff->sides + m;
    double *const upset = backoff->rest + m;
    double *const slack = program->slopes;
    double *const interval = backoff->meters;
    double *const stretch = interval + m;
    double *const attention = stretch + m;
    SOFO_TRY(find_variance(backoff, problem, outlook, program, chance));
    if (outlook->agents->any_upset) {
        SOFO_TRY(sofo_multiply_all(problem, SOFO_PLAIN, outlook->agents->upset, upset));
    }
    for (size_t j = 0; j < m; ++j) {
        const sofo_observer *const observer = &meters->next[j];
        const size_t stated = outlook->delays != NULL ? outlook->delays->steps[j] : 0;
        const size_t learnt =
            observer->timing == SOFO_AS_READ ? outlook->agents->longest_lag : observer->timing;
        const double wait = sofo_max(observer->age + 1.0, observer->interval);
        lag[j] = (double)view->delay + view->filter + (double)stated + (double)learnt;
        interval[j] = observer->interval;
        /* The noise in an innovation does not grow with the wait. */
        const double growth = observer->trust * observer->trust * (wait - observer->interval);
        stretch[j] =
            wait > 1.0 ? sqrt((lag[j] + observer->interval + growth) / (lag[j] + 1.0)) : 1.0;
        attention[j] = observer->attention;
        chance[j] += meters->chance[j] / meters->gain[j];
        upset[j] = sofo_tame(upset[j] * meters->gain[j]);
        slack[j] = (program->bounds[j] - program->base[j]) * meters->gain[j];
        slack[m + j] = (program->bounds[m + j] + program->base[j]) * meters->gain[j];
    }
    const sofo_errors errors = {.chance = chance,
                                .variance = backoff->variance,
                                .upset = upset,
                                .innovation = meters->innovation,
                                .correction = meters->correction,
                                .lag = lag,
                                .interval = interval,
                                .stretch = stretch,
                                .attention = attention,
                                .slack = slack,
                                .authority = meters->authority,
                                .most_authority = outlook->scales->bounded ? 1.0 : SOFO_VAST,
                                .n_random = (double)outlook->agents->n_random};
    sofo_quantiles_learn(&backoff->quantiles, &problem->context, problem->risk, &errors);
    for (size_t j = 0; j < m; ++j) {
        if (meters->refitted[j]) {
            sofo_quantiles_restart(&backoff->quantiles, m, j);
        }
    }
    return SOFO_OK;
}

SOFO_KERNEL(add_drift,
            (const sofo_context *context, const sofo_backoff *self, const double *gain,
             size_t first),
            (context, self, gain, first))
{
    const sofo_backoff backoff = *self;
    const size_t m = context->n_outputs;
#pragma omp simd
    for (size_t k = first; k < first + m; ++k) {
        const double inverse_gain = 1.0 / gain[k - first];
        const double drift = backoff.quantiles.drift[k] * inverse_gain;
        backoff.rest[k] = sofo_tame(sqrt(backoff.rest[k] + drift * drift));
        backoff.returns[k] += backoff.quantiles.trend[k] * inverse_gain;
    }
}

static sofo_status find_risky_margins(sofo_backoff *backoff, sofo_problem *problem,
                                      const sofo_outlook *outlook, sofo_program *program)
{
    const sofo_context *const context = &problem->context;
    const double *const dither = outlook->view->dither;
    SOFO_TRY(learn_quantiles(backoff, problem, outlook, program));
    if (dither != NULL) {
        const double quantile = sofo_gaussian_deviations(problem->risk);
        for (size_t i = 0; i < context->n_inputs; ++i) {
            const double deviations = quantile * sofo_tame(outlook->agents->share[i] * dither[i]);
            backoff->inputs[i] = deviations * deviations / 3.0;
        }
        SOFO_TRY(sofo_multiply_all(problem, SOFO_SQUARED, backoff->inputs, backoff->rest));
    }
    sofo_copy(context->n_outputs, backoff->rest, backoff->rest + context->n_outputs);
    add_drift(context, backoff, outlook->meters->gain, 0);
    add_drift(context, backoff, outlook->meters->gain, context->n_outputs);
    return SOFO_OK;
}

sofo_status sofo_backoff_of_changes(sofo_problem *problem, double *changes, double *sides)
{
    const size_t m = problem->context.n_outputs;
    SOFO_TRY(sofo_multiply_all(problem, SOFO_PLAIN, changes, sides + m));
    for (size_t i = 0; i < problem->context.n_inputs; ++i) {
        changes[i] = fabs(changes[i]);
    }
    SOFO_TRY(sofo_multiply_all(problem, SOFO_ABSOLUTE, changes, sides));
    for (size_t j = 0; j < m; ++j) {
        const double net = sides[m + j];
        sides[m + j] = sofo_clamp(0.5 * (sides[j] - net), 0.0, SOFO_VAST);
        sides[j] = sofo_clamp(0.5 * (sides[j] + net), 0.0, SOFO_VAST);
    }
    return SOFO_OK;
}

/* Of one limit: what the root takes, and the part of it that does not go with the variance. */
typedef struct root {
    double whole;
    double fixed;
    double inverse;
} root;

SOFO_INLINE root take_root(double of_agents, double rest)
{
    const double whole = sqrt(of_agents + rest * rest);
    const double inverse = whole > SOFO_TINY ? 1.0 / sofo_max(whole, SOFO_TINY) : 0.0;
    return (root){whole, rest * rest * inverse, inverse};
}

SOFO_KERNEL(draw_sides,
            (const sofo_context *context, const sofo_backoff *self, const sofo_program *program),
            (context, self, program))
{
    const size_t m = context->n_outputs;
    const sofo_backoff backoff = *self;
    double *const bounds = program->bounds;
    double *const slopes = program->slopes;
#pragma omp simd
    for (size_t j = 0; j < m; ++j) {
        const double room = (1.0 - LEAST_BAND) * (bounds[j] + bounds[m + j]);
        const double rest_up = sofo_min(backoff.rest[j], 0.5 * room);
        const double rest_down = sofo_min(backoff.rest[m + j], 0.5 * room);
        const double left = room - rest_up - rest_down;
        const double variance = backoff.variance[j];
        const double k_up = room > 0.0 ? backoff.quantiles.factors[j] : 0.0;
        const double k_down = room > 0.0 ? backoff.quantiles.factors[m + j] : 0.0;
        const root up = take_root(k_up * k_up * variance, rest_up);
        const root down = take_root(k_down * k_down * variance, rest_down);
        const double rise = sofo_min(backoff.returns[j], left);
        const double fall = sofo_min(backoff.returns[m + j], left - rise);
        bounds[j] -= up.fixed + rise;
        bounds[m + j] -= down.fixed + fall;
        slopes[j] = k_up * k_up * up.inverse;
        slopes[m + j] = k_down * k_down * down.inverse;
        backoff.sides[j] = up.whole + rise;
        backoff.sides[m + j] = down.whole + fall;
    }
}

/* The fallback answers for a limit whose meter is lost. */
static bool is_watched(const sofo_outlook *outlook, size_t j)
{
    const sofo_observer *const observer = &outlook->meters->next[j];
    return observer->known && !(outlook->fallback != NULL && observer->age >= outlook->lost_after);
}

/* A pair's margin is taken in the direction in which it stands. */
static void draw_disc(const sofo_backoff *backoff, size_t m, const sofo_outlook *outlook,
                      const sofo_program *program, size_t k)
{
    const sofo_observers *const meters = outlook->meters;
    sofo_disc *const disc = &program->discs[k];
    const double radius = outlook->magnitudes->radius[k] / meters->gain[disc->outputs[0]];
    const double a = program->base[disc->outputs[0]];
    const double b = program->base[disc->outputs[1]];
    const double square = a * a + b * b;
    double of_agents = 0.0;
    double rest = 0.0;
    double returns = 0.0;
    bool known = true;
    for (size_t t = 0; t < 2; ++t) {
        const size_t j = disc->outputs[t];
        const size_t side = program->base[j] >= 0.0 ? j : m + j;
        const double share = square > 0.0 ? program->base[j] * program->base[j] / square : 0.5;
        const double factor = program->spread != NULL ? backoff->quantiles.factors[side] : 0.0;
        disc->slopes[t] = share * factor * factor;
        of_agents += disc->slopes[t] * backoff->variance[j];
        rest += share * backoff->rest[side] * backoff->rest[side];
        returns += sqrt(share) * backoff->returns[side];
        known &= is_watched(outlook, j);
    }
    const double room = (1.0 - LEAST_BAND) * radius;
    const root margin = take_root(of_agents, sofo_min(sqrt(rest), room));
    const double fixed = sofo_min(margin.fixed + returns, room);
    disc->slopes[0] *= margin.inverse;
    disc->slopes[1] *= margin.inverse;
    disc->bound = known ? radius - fixed : INFINITY;
    outlook->magnitudes->margins[k] = margin.whole - margin.fixed + fixed;
}

/* The two outputs of a pair need one scale, or their circle would be an ellipse. */
static void share_gains(const sofo_magnitudes *pairs, double *gain)
{
    for (bool changed = true; changed;) {
        changed = false;
        for (const sofo_disc *disc = pairs->discs; disc < pairs->discs + pairs->n_pairs; ++disc) {
            double *const first = &gain[disc->outputs[0]];
            double *const second = &gain[disc->outputs[1]];
            changed |= *first != *second;
            *first = *second = sofo_max(*first, *second);
        }
    }
}

/* The program's levels are the outputs over their gains, so that its rows are C's own. */
static void state_bounds(size_t m, const sofo_outlook *outlook, const sofo_program *program)
{
    const sofo_observers *const meters = outlook->meters;
    sofo_copy(m, meters->y, program->base);
    if (outlook->bounds == NULL) {
        sofo_fill(2 * m, INFINITY, program->bounds);
    }
    for (size_t j = 0; outlook->bounds != NULL && j < m; ++j) {
        program->bounds[j] = outlook->bounds->upper[j];
        program->bounds[m + j] = -outlook->bounds->lower[j];
    }
    if (outlook->magnitudes != NULL && meters->any_gain) {
        share_gains(outlook->magnitudes, meters->gain);
    }
    for (size_t j = 0; meters->any_gain && j < m; ++j) {
        program->base[j] /= meters->gain[j];
        program->bounds[j] /= meters->gain[j];
        program->bounds[m + j] /= meters->gain[j];
    }
    for (size_t j = 0; (meters->n_unknown > 0 || outlook->fallback != NULL) && j < m; ++j) {
        if (!is_watched(outlook, j)) {
            program->bounds[j] = program->bounds[m + j] = INFINITY;
        }
    }
}

sofo_status sofo_backoff_draw(sofo_backoff *backoff, sofo_problem *problem,
                              const sofo_outlook *outlook, sofo_program *program)
{
    const size_t m = problem->context.n_outputs;
    program->spread = NULL;
    state_bounds(m, outlook, program);
    sofo_clear(m, backoff->variance);
    sofo_clear(2 * m, backoff->rest);
    sofo_clear(2 * m, backoff->returns);
    if (outlook->agents->any_capped) {
        sofo_copy(problem->context.n_inputs, outlook->agents->reserve, backoff->inputs);
        SOFO_TRY(sofo_backoff_of_changes(problem, backoff->inputs, backoff->returns));
    }
    if (problem->risk > 0.0) {
        SOFO_TRY(find_risky_margins(backoff, problem, outlook, program));
    } else {
        sofo_clear(2 * m, backoff->quantiles.factors);
    }
    if (problem->risk > 0.0 || outlook->agents->any_capped) {
        draw_sides(&problem->context, backoff, program);
    } else {
        sofo_clear(2 * m, backoff->sides);
    }
    program->n_discs = outlook->magnitudes != NULL ? outlook->magnitudes->n_pairs : 0;
    program->discs = outlook->magnitudes != NULL ? outlook->magnitudes->discs : NULL;
    for (size_t k = 0; k < program->n_discs; ++k) {
        draw_disc(backoff, m, outlook, program, k);
    }
    return SOFO_OK;
}

sofo_status sofo_backoff_bend(const sofo_backoff *backoff, sofo_problem *problem,
                              const sofo_outlook *outlook, const sofo_program *program,
                              const sofo_duals *duals, const double **curvature)
{
    const size_t m = problem->context.n_outputs;
    double *const weights = backoff->rest;
    *curvature = NULL;
    if (program->spread == NULL) {
        return SOFO_OK;
    }
    for (size_t j = 0; j < m; ++j) {
        weights[j] =
            duals->sides[j] * program->slopes[j] + duals->sides[m + j] * program->slopes[m + j];
    }
    for (size_t k = 0; k < program->n_discs; ++k) {
        const double size = fabs(duals->discs[2 * k]) + fabs(duals->discs[2 * k + 1]);
        for (size_t t = 0; t < 2; ++t) {
            weights[program->discs[k].outputs[t]] += size * program->discs[k].slopes[t];
        }
    }
    SOFO_TRY(sofo_multiply(problem, SOFO_TRANSPOSED, SOFO_SQUARED, weights, backoff->inputs));
    for (size_t i = 0; i < problem->context.n_inputs; ++i) {
        backoff->inputs[i] =
            sofo_clamp(backoff->inputs[i] * outlook->agents->variance[i], 0.0, 1.0 / SOFO_TINY);
    }
    *curvature = backoff->inputs;
    return SOFO_OK;
}
