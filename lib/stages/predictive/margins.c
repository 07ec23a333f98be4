/*
 * margin = sqrt( k^2 sum_i C_i^2 v_i u_i^2 + drift^2 + dither^2 ) + trend + returns
 *
 * The root is linearized at the last setpoint, so that the solver can also narrow a spread.
 */
#include "margins.h"

#include "base/refusal.h"
#include "parts/sensitivities/sensitivity.h"
#include "stages/predictive/estimates/ranges.h"

/* Writes the spread and the outputs' variance, and to `chance` what randomness added to them. */
static sofo_status find_variance(sofo_margins *margins, sofo_problem *problem,
                                 const sofo_outlook *outlook, sofo_program *program, double *chance)
{
    const sofo_context *const context = &problem->context;
    const sofo_habits *const habits = outlook->habits;
    bool any = false;
    for (size_t i = 0; i < context->n_inputs; ++i) {
        const double u = sofo_tame(outlook->view->iterate[i]);
        margins->spread[i] = habits->variance[i] * u;
        margins->inputs[i] = margins->spread[i] * u;
        any |= margins->spread[i] != 0.0;
    }
    if (!any) {
        sofo_clear(context->n_outputs, chance);
        return SOFO_OK;
    }
    program->spread = margins->spread;
    SOFO_TRY(sofo_multiply_all(problem, SOFO_SQUARED, margins->inputs, margins->variance));
    SOFO_TRY(sofo_check_overflow(context, "the variance of output", context->n_outputs,
                                 margins->variance));
    return sofo_multiply_all(problem, SOFO_PLAIN, habits->surprise, chance);
}

static sofo_status learn_errors(sofo_margins *margins, sofo_problem *problem,
                                const sofo_outlook *outlook, sofo_program *program)
{
    const sofo_forecast *const forecast = outlook->forecast;
    const size_t m = problem->context.n_outputs;
    const double *const losses = outlook->habits->loss;
    double *const chance = margins->sides;
    double *const lag = margins->sides + m;
    double *const loss = margins->rest + m;
    SOFO_TRY(find_variance(margins, problem, outlook, program, chance));
    if (sofo_dot(problem->context.n_inputs, losses, losses) > 0.0) {
        SOFO_TRY(sofo_multiply_all(problem, SOFO_PLAIN, losses, loss));
    }
    for (size_t j = 0; j < m; ++j) {
        loss[j] *= forecast->gain.value;
        lag[j] = (double)outlook->view->delay + outlook->view->filter + forecast->lags.lag[j] +
                 (outlook->delays != NULL ? (double)outlook->delays->steps[j] : 0.0);
    }
    double *const slack = program->slopes;
    for (size_t j = 0; j < m; ++j) {
        slack[j] = (program->bounds[j] - program->base[j]) * forecast->next_gain.value;
        slack[m + j] = (program->bounds[m + j] + program->base[j]) * forecast->next_gain.value;
    }
    const sofo_misses misses = {.chance = chance,
                                .variance = margins->variance,
                                .loss = loss,
                                .error = forecast->error,
                                .correction = forecast->correction,
                                .lag = lag,
                                .attention = forecast->attention,
                                .slack = slack,
                                .sway = forecast->sway,
                                .most_sways = outlook->scales->bounded ? 1.0 : SOFO_VAST};
    sofo_errors_learn(&margins->errors, &problem->context, problem->risk, &misses);
    return SOFO_OK;
}

SOFO_KERNEL(add_drift, (const sofo_context *context, const sofo_margins *self, double inverse_gain),
            (context, self, inverse_gain))
{
    const sofo_margins margins = *self;
    const size_t n_sides = 2 * context->n_outputs;
#pragma omp simd
    for (size_t k = 0; k < n_sides; ++k) {
        const double drift = margins.errors.drift[k] * inverse_gain;
        margins.rest[k] = sofo_tame(sqrt(margins.rest[k] + drift * drift));
        margins.returns[k] += margins.errors.trend[k] * inverse_gain;
    }
}

static sofo_status find_risky_margins(sofo_margins *margins, sofo_problem *problem,
                                      const sofo_outlook *outlook, sofo_program *program)
{
    const sofo_context *const context = &problem->context;
    const double *const dither = outlook->view->dither;
    SOFO_TRY(learn_errors(margins, problem, outlook, program));
    if (dither != NULL) {
        const double quantile = sofo_errors_gaussian(problem->risk);
        for (size_t i = 0; i < context->n_inputs; ++i) {
            const double deviations = quantile * sofo_tame(outlook->habits->mean[i] * dither[i]);
            margins->inputs[i] = deviations * deviations / 3.0;
        }
        SOFO_TRY(sofo_multiply_all(problem, SOFO_SQUARED, margins->inputs, margins->rest));
    }
    sofo_copy(context->n_outputs, margins->rest, margins->rest + context->n_outputs);
    add_drift(context, margins, 1.0 / outlook->forecast->next_gain.value);
    return SOFO_OK;
}

sofo_status sofo_margins_of_changes(sofo_problem *problem, double *changes, double *sides)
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

static sofo_status find_returns(sofo_margins *margins, sofo_problem *problem,
                                const sofo_outlook *outlook)
{
    for (size_t i = 0; i < problem->context.n_inputs; ++i) {
        margins->inputs[i] = sofo_falls_short(outlook, i) ? outlook->habits->offset[i] : 0.0;
    }
    return sofo_margins_of_changes(problem, margins->inputs, margins->returns);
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
            (const sofo_context *context, const sofo_margins *self, const sofo_program *program),
            (context, self, program))
{
    const size_t m = context->n_outputs;
    const sofo_margins margins = *self;
    double *const bounds = program->bounds;
    double *const slopes = program->slopes;
#pragma omp simd
    for (size_t j = 0; j < m; ++j) {
        const double room = (1.0 - SOFO_LEAST_BAND) * (bounds[j] + bounds[m + j]);
        const double rest_up = sofo_min(margins.rest[j], 0.5 * room);
        const double rest_down = sofo_min(margins.rest[m + j], 0.5 * room);
        const double left = room - rest_up - rest_down;
        const double variance = margins.variance[j];
        const double k_up = room > 0.0 ? margins.errors.factors[j] : 0.0;
        const double k_down = room > 0.0 ? margins.errors.factors[m + j] : 0.0;
        const root up = take_root(k_up * k_up * variance, rest_up);
        const root down = take_root(k_down * k_down * variance, rest_down);
        const double rise = sofo_min(margins.returns[j], left);
        const double fall = sofo_min(margins.returns[m + j], left - rise);
        bounds[j] -= up.fixed + rise;
        bounds[m + j] -= down.fixed + fall;
        slopes[j] = k_up * k_up * up.inverse;
        slopes[m + j] = k_down * k_down * down.inverse;
        margins.sides[j] = up.whole + rise;
        margins.sides[m + j] = down.whole + fall;
    }
}

/* A pair's margin is taken in the direction in which it stands. */
static void draw_disc(const sofo_margins *margins, size_t m, const sofo_outlook *outlook,
                      const sofo_program *program, size_t k)
{
    const sofo_forecast *const forecast = outlook->forecast;
    sofo_disc *const disc = &program->discs[k];
    const double radius = outlook->magnitudes->radius[k] / forecast->next_gain.value;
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
        const double factor = program->spread != NULL ? margins->errors.factors[side] : 0.0;
        disc->slopes[t] = share * factor * factor;
        of_agents += disc->slopes[t] * margins->variance[j];
        rest += share * margins->rest[side] * margins->rest[side];
        returns += sqrt(share) * margins->returns[side];
        known &= forecast->n_unknown == 0 || !forecast->unknown[j];
    }
    const double room = (1.0 - SOFO_LEAST_BAND) * radius;
    const root margin = take_root(of_agents, sofo_min(sqrt(rest), room));
    const double fixed = sofo_min(margin.fixed + returns, room);
    disc->slopes[0] *= margin.inverse;
    disc->slopes[1] *= margin.inverse;
    disc->bound = known ? radius - fixed : INFINITY;
    outlook->magnitudes->margins[k] = margin.whole - margin.fixed + fixed;
}

/* The program's levels are the outputs over the gain, so that its rows are C's own. */
static void state_bounds(size_t m, const sofo_outlook *outlook, const sofo_program *program)
{
    const sofo_forecast *const forecast = outlook->forecast;
    const double inverse_gain = 1.0 / forecast->next_gain.value;
    for (size_t j = 0; j < m; ++j) {
        program->base[j] = forecast->y[j] * inverse_gain;
    }
    if (outlook->bounds == NULL) {
        sofo_fill(2 * m, INFINITY, program->bounds);
        return;
    }
    for (size_t j = 0; j < m; ++j) {
        program->bounds[j] = outlook->bounds->upper[j] * inverse_gain;
        program->bounds[m + j] = -outlook->bounds->lower[j] * inverse_gain;
    }
    for (size_t j = 0; forecast->n_unknown > 0 && j < m; ++j) {
        if (forecast->unknown[j]) {
            program->bounds[j] = program->bounds[m + j] = INFINITY;
        }
    }
}

sofo_status sofo_margins_draw(sofo_margins *margins, sofo_problem *problem,
                              const sofo_outlook *outlook, sofo_program *program)
{
    const size_t m = problem->context.n_outputs;
    program->spread = NULL;
    state_bounds(m, outlook, program);
    sofo_clear(m, margins->variance);
    sofo_clear(2 * m, margins->rest);
    sofo_clear(2 * m, margins->returns);
    if (sofo_any_capped(outlook)) {
        SOFO_TRY(find_returns(margins, problem, outlook));
    }
    if (problem->risk > 0.0) {
        SOFO_TRY(find_risky_margins(margins, problem, outlook, program));
    } else {
        sofo_clear(2 * m, margins->errors.factors);
    }
    if (problem->risk > 0.0 || sofo_any_capped(outlook)) {
        draw_sides(&problem->context, margins, program);
    } else {
        sofo_clear(2 * m, margins->sides);
    }
    program->n_discs = outlook->magnitudes != NULL ? outlook->magnitudes->n_pairs : 0;
    program->discs = outlook->magnitudes != NULL ? outlook->magnitudes->discs : NULL;
    for (size_t k = 0; k < program->n_discs; ++k) {
        draw_disc(margins, m, outlook, program, k);
    }
    return SOFO_OK;
}

sofo_status sofo_margins_bend(const sofo_margins *margins, sofo_problem *problem,
                              const sofo_outlook *outlook, const sofo_program *program,
                              const sofo_duals *duals, const double **curvature)
{
    const size_t m = problem->context.n_outputs;
    double *const weights = margins->rest;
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
    SOFO_TRY(sofo_multiply(problem, SOFO_TRANSPOSED, SOFO_SQUARED, weights, margins->inputs));
    for (size_t i = 0; i < problem->context.n_inputs; ++i) {
        margins->inputs[i] =
            sofo_clamp(margins->inputs[i] * outlook->habits->variance[i], 0.0, 1.0 / SOFO_TINY);
    }
    *curvature = margins->inputs;
    return SOFO_OK;
}
