/*
 * A cap has proved only what lies between 0 and its reading. The rest of what a plan expects of it
 * is its growth, which a full battery or a weak sun withholds. So the growth is asked for first,
 * and the moves that lean on it follow once a reading shows it.
 */
#include "hedge.h"

#include "base/refusal.h"
#include "parts/sets/projection.h"
#include "stages/predictive/estimates/ranges.h"
#include "stages/predictive/margins.h"
#include "stages/predictive/solver/rows.h"

/* A hedge must still ask for this share of the plan's growth. */
#define LEAST_TRIAL 0.1

static double growth(const sofo_outlook *outlook, const double *u, size_t i)
{
    const double x = outlook->habits->x[i];
    const double expected = sofo_tame(u[i]) - outlook->habits->offset[i];
    const double proved = sofo_clamp(expected, sofo_min(x, 0.0), sofo_max(x, 0.0));
    return sofo_acts_as_cap(outlook, i) ? expected - proved : 0.0;
}

static double total_growth(const sofo_outlook *outlook, const sofo_workspace *work, const double *u)
{
    double total = 0.0;
    for (size_t i = 0; i < work->problem->context.n_inputs; ++i) {
        total += fabs(growth(outlook, u, i)) / work->program->span[i];
    }
    return total;
}

static void draw_in(const double *harms, const sofo_workspace *work, sofo_program *program)
{
    const size_t m = work->problem->context.n_outputs;
    for (size_t j = 0; j < m; ++j) {
        const double band = program->bounds[j] + program->bounds[m + j];
        const double room = (1.0 - SOFO_LEAST_BAND) * sofo_max(band, 0.0);
        const double rise = sofo_min(harms[j], room);
        program->bounds[j] -= rise;
        program->bounds[m + j] -= sofo_min(harms[m + j], room - rise);
    }
    for (sofo_disc *disc = program->discs; disc < program->discs + program->n_discs; ++disc) {
        double planned = 0.0;
        double harmed = 0.0;
        for (size_t t = 0; t < 2; ++t) {
            const size_t j = disc->outputs[t];
            const double level = work->level[j];
            const double farthest = sofo_max(level + harms[j], harms[m + j] - level);
            planned += level * level;
            harmed += farthest * farthest;
        }
        const double harm = sofo_tame(sqrt(harmed)) - sofo_tame(sqrt(planned));
        disc->bound -= sofo_min(harm, (1.0 - SOFO_LEAST_BAND) * disc->bound);
    }
}

static void copy_program(sofo_hedge *hedge, const sofo_outlook *outlook, size_t m)
{
    sofo_program *const program = &hedge->program;
    *program = *hedge->stated;
    program->point = hedge->plan;
    program->n_goals = 0;
    program->bounds = hedge->bounds;
    sofo_copy(2 * m, hedge->stated->bounds, program->bounds);
    if (outlook->magnitudes != NULL) {
        program->discs = outlook->magnitudes->hedge_discs;
        memcpy(program->discs, hedge->stated->discs, program->n_discs * sizeof *program->discs);
    }
}

static void clear_duals(sofo_duals *duals, const sofo_outlook *outlook, size_t m)
{
    sofo_clear(2 * m, duals->sides);
    duals->discs = NULL;
    if (outlook->magnitudes != NULL) {
        duals->discs = outlook->magnitudes->hedge_multipliers;
        sofo_clear(2 * outlook->magnitudes->n_pairs, duals->discs);
    }
}

sofo_status sofo_hedge_open(sofo_hedge *hedge, const sofo_outlook *outlook, sofo_workspace *work,
                            bool *leans)
{
    const size_t n = work->problem->context.n_inputs;
    const size_t m = work->problem->context.n_outputs;
    *leans = false;
    if (total_growth(outlook, work, work->u) == 0.0) {
        return SOFO_OK;
    }
    hedge->stated = work->program;
    hedge->penalty = sofo_solver_verdict(work).penalty;
    hedge->duals.severity = work->duals->severity;
    sofo_copy(n, work->u, hedge->plan);
    for (size_t i = 0; i < n; ++i) {
        hedge->inputs[i] = -growth(outlook, hedge->plan, i);
    }
    double *const harms = hedge->duals.sides;
    SOFO_TRY(sofo_margins_of_changes(work->problem, hedge->inputs, harms));
    copy_program(hedge, outlook, m);
    draw_in(harms, work, &hedge->program);
    clear_duals(&hedge->duals, outlook, m);
    sofo_solver_open(work, work->problem, &hedge->program, &hedge->duals);
    sofo_find_live(work, true); /* The plan's predictions stand; only the bounds have moved. */
    *leans = sofo_solver_verdict(work).penalty > hedge->penalty;
    return SOFO_OK;
}

void sofo_hedge_confine(const sofo_hedge *hedge, const sofo_outlook *outlook,
                        const sofo_problem *problem)
{
    for (size_t i = 0; i < problem->context.n_inputs; ++i) {
        const double from = outlook->view->iterate[i];
        const double to = hedge->plan[i];
        sofo_window_narrow(problem->window, i, sofo_min(from, to), sofo_max(from, to));
    }
}

const double *sofo_hedge_choose(const sofo_hedge *hedge, const sofo_outlook *outlook,
                                sofo_workspace *work)
{
    work->program = hedge->stated;
    const bool holds = sofo_solver_verdict(work).penalty <= hedge->penalty;
    const double planned = total_growth(outlook, work, hedge->plan);
    const bool tries = total_growth(outlook, work, work->u) >= LEAST_TRIAL * planned;
    return holds && tries ? work->u : hedge->plan;
}
