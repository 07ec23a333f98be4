#include "blind.h"

#include "base/refusal.h"
#include "parts/sensitivities/sensitivity.h"
#include "parts/sets/projection.h"
#include "stages/predictive/window.h"

/* By now a meter that is merely late would have answered. */
static bool is_to_be_tested(const sofo_observer *meter)
{
    return meter->state == SOFO_METER_FROZEN &&
           meter->age == sofo_observer_overdue_after(meter) + MOST_LAG;
}

static sofo_status test_frozen(const sofo_blind *blind, sofo_problem *problem,
                               const sofo_outlook *outlook, const sofo_program *program,
                               double *margins)
{
    const size_t m = problem->context.n_outputs;
    bool predicted = false;
    for (size_t j = 0; j < m; ++j) {
        const sofo_observer *const meter = &outlook->meters->next[j];
        if (!is_to_be_tested(meter)) {
            continue;
        }
        if (!predicted) {
            for (size_t i = 0; i < problem->context.n_inputs; ++i) {
                blind->inputs[i] = program->mean[i] * outlook->view->iterate[i] - program->shift[i];
            }
            SOFO_TRY(sofo_multiply_all(problem, SOFO_PLAIN, blind->inputs, blind->outputs));
            predicted = true;
        }
        const double level = program->base[j] + blind->outputs[j];
        const bool is_upper = program->bounds[j] - level <= program->bounds[m + j] + level;
        const size_t side = is_upper ? j : m + j;
        const double authority = outlook->meters->authority[j];
        const double move =
            sofo_clamp(meter->resolution, AFTERTHOUGHT * authority, NOTHING * authority);
        const double bound = (is_upper ? level : -level) - move;
        if (bound < program->bounds[side] && isfinite(program->bounds[side])) {
            margins[side] += program->bounds[side] - bound;
            program->bounds[side] = bound;
        }
    }
    return SOFO_OK;
}

/* Writes how many sides of each output are limited and blind, and then upper less lower ones. */
static void mark_sides(const sofo_outlook *outlook, size_t m, double *both, double *net)
{
    const sofo_bounds *const bounds = outlook->bounds;
    const sofo_magnitudes *const pairs = outlook->magnitudes;
    for (size_t j = 0; j < m; ++j) {
        const bool is_blind = bounds != NULL && sofo_is_blind(&outlook->meters->next[j]);
        const double upper = is_blind && isfinite(bounds->upper[j]);
        const double lower = is_blind && isfinite(bounds->lower[j]);
        both[j] = upper + lower;
        net[j] = upper - lower;
    }
    for (size_t k = 0; pairs != NULL && k < 2 * pairs->n_pairs; ++k) {
        const size_t j = pairs->discs[k / 2].outputs[k % 2];
        const sofo_observer *const meter = &outlook->meters->next[j];
        if (sofo_is_blind(meter) && isfinite(pairs->radius[k / 2])) {
            both[j] += 1.0;
            net[j] += meter->known && meter->y != 0.0 ? copysign(1.0, meter->y) : 0.0;
        }
    }
}

sofo_status sofo_blind_hold(const sofo_blind *blind, const sofo_window *window,
                            sofo_problem *problem, const sofo_outlook *outlook,
                            const sofo_program *program, double *margins)
{
    const size_t n = problem->context.n_inputs;
    const size_t m = problem->context.n_outputs;
    double *const both = blind->inputs;
    double *const net = blind->inputs + n;
    SOFO_TRY(test_frozen(blind, problem, outlook, program, margins));
    mark_sides(outlook, m, blind->outputs, blind->outputs + m);
    SOFO_TRY(sofo_multiply(problem, SOFO_TRANSPOSED, SOFO_ABSOLUTE, blind->outputs, both));
    SOFO_TRY(sofo_multiply(problem, SOFO_TRANSPOSED, SOFO_PLAIN, blind->outputs + m, net));
    sofo_window_require(window, problem);
    for (size_t i = 0; i < n; ++i) {
        const double u = outlook->view->iterate[i];
        const double towards = program->mean[i] < 0.0 ? -net[i] : net[i];
        const double least = LEAST_MOVE * both[i];
        sofo_window_narrow(window, i, both[i] - towards > least ? u : -INFINITY,
                           both[i] + towards > least ? u : INFINITY);
    }
    return SOFO_OK;
}
