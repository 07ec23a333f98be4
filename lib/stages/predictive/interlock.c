/*
 * A cap has proved only what lies between 0 and its reading. The rest of what a plan expects of it
 * is its growth, which a full battery or a weak sun withholds. So the growth is asked for first,
 * and the moves that lean on it follow once a reading shows it.
 */
#include "interlock.h"

#include "base/refusal.h"
#include "parts/sets/projection.h"
#include "stages/predictive/constants.h"
#include "stages/predictive/backoff.h"
#include "stages/predictive/solver/rows.h"

static double growth(const sofo_outlook *outlook, const double *u, size_t i)
{
    const sofo_actuators *const agents = outlook->agents;
    const sofo_actuator *const agent = &agents->next[i];
    const double expected = agents->share[i] * sofo_tame(u[i]) - agents->shortfall[i];
    const double given = agent->random ? sofo_actuator_expected(agent, agent->asked) : agent->x;
    const bool may_fail = sofo_is_capped(outlook->view, i) || agent->refuses != SOFO_REFUSES_NOTHING;
    /* What a reserve holds back, the margins have taken care of. */
    const double proved = sofo_up_to(expected, given);
    const double unproved = expected - proved;
    return may_fail && !agent->unread && unproved * agents->reserve[i] >= 0.0 ? unproved : 0.0;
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
        const double room = (1.0 - LEAST_BAND) * sofo_max(band, 0.0);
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
        disc->bound -= sofo_min(harm, (1.0 - LEAST_BAND) * disc->bound);
    }
}

static void copy_program(sofo_interlock *interlock, const sofo_outlook *outlook, size_t m)
{
    sofo_program *const program = &interlock->program;
    *program = *interlock->stated;
    program->point = interlock->plan;
    program->n_goals = 0;
    program->bounds = interlock->bounds;
    sofo_copy(2 * m, interlock->stated->bounds, program->bounds);
    if (outlook->magnitudes != NULL) {
        program->discs = outlook->magnitudes->interlock_discs;
        memcpy(program->discs, interlock->stated->discs, program->n_discs * sizeof *program->discs);
    }
}

static void clear_duals(sofo_duals *duals, const sofo_outlook *outlook, size_t m)
{
    sofo_clear(2 * m, duals->sides);
    duals->discs = NULL;
    if (outlook->magnitudes != NULL) {
        duals->discs = outlook->magnitudes->interlock_multipliers;
        sofo_clear(2 * outlook->magnitudes->n_pairs, duals->discs);
    }
}

sofo_status sofo_interlock_open(sofo_interlock *interlock, const sofo_outlook *outlook, sofo_workspace *work,
                            bool *leans)
{
    const size_t n = work->problem->context.n_inputs;
    const size_t m = work->problem->context.n_outputs;
    *leans = false;
    if (!outlook->meters->any_unconfirmed && total_growth(outlook, work, work->u) == 0.0) {
        return SOFO_OK;
    }
    interlock->stated = work->program;
    interlock->penalty = sofo_solver_verdict(work).penalty;
    interlock->duals.severity = work->duals->severity;
    sofo_copy(n, work->u, interlock->plan);
    for (size_t i = 0; i < n; ++i) {
        interlock->inputs[i] = -growth(outlook, interlock->plan, i);
    }
    double *const harms = interlock->duals.sides;
    SOFO_TRY(sofo_backoff_of_changes(work->problem, interlock->inputs, harms));
    for (size_t j = 0; outlook->meters->any_unconfirmed && j < m; ++j) {
        const double jump = outlook->meters->unconfirmed[j] / outlook->meters->gain[j];
        harms[jump < 0.0 ? j : m + j] += fabs(jump);
    }
    copy_program(interlock, outlook, m);
    draw_in(harms, work, &interlock->program);
    clear_duals(&interlock->duals, outlook, m);
    sofo_solver_open(work, work->problem, &interlock->program, &interlock->duals);
    sofo_find_live(work, true); /* The plan's predictions stand; only the bounds have moved. */
    *leans = sofo_solver_verdict(work).penalty > interlock->penalty;
    return SOFO_OK;
}

void sofo_interlock_confine(const sofo_interlock *interlock, const sofo_outlook *outlook,
                        const sofo_problem *problem)
{
    for (size_t i = 0; i < problem->context.n_inputs; ++i) {
        const double from = outlook->view->iterate[i];
        const double to = interlock->plan[i];
        sofo_window_narrow(problem->window, i, sofo_min(from, to), sofo_max(from, to));
    }
}

const double *sofo_interlock_choose(const sofo_interlock *interlock, const sofo_outlook *outlook,
                                sofo_workspace *work)
{
    work->program = interlock->stated;
    const bool holds = sofo_solver_verdict(work).penalty <= interlock->penalty;
    const double planned = total_growth(outlook, work, interlock->plan);
    const bool tries = total_growth(outlook, work, work->u) >= PROBE * planned;
    return holds && tries ? work->u : interlock->plan;
}
