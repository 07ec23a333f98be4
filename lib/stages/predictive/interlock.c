/*
 * A cap has proved only what lies between 0 and its reading. The rest of what a plan expects of it
 * is its growth, which a full battery or a weak sun withholds. So the growth is asked for first,
 * and the moves that lean on it follow once a reading shows it.
 */
#include "interlock.h"

#include "base/refusal.h"
#include "parts/sets/projection.h"
#include "stages/predictive/backoff.h"
#include "stages/predictive/constants.h"
#include "stages/predictive/solver/rows.h"

static double growth(const sofo_outlook *outlook, const double *u, size_t i)
{
    const sofo_actuators *const agents = outlook->agents;
    const sofo_actuator *const agent = &agents->next[i];
    const double expected = agents->share[i] * sofo_tame(u[i]) - agents->shortfall[i];
    const double given = agent->random ? sofo_actuator_expected(agent, agent->asked) : agent->x;
    const bool may_fail = sofo_is_capped(outlook->view, i) ||
                          agent->refuses != SOFO_REFUSES_NOTHING ||
                          (agent->room > 0.0 && agent->room < outlook->scales->extent[i]);
    /* What a reserve holds back, the margins have taken care of. */
    const double proved = sofo_up_to(expected, given);
    const double unproved = expected - proved;
    return may_fail && !agent->unread && unproved * agents->reserve[i] >= 0.0 ? unproved : 0.0;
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

static void copy_program(sofo_interlock *self, const sofo_outlook *outlook, size_t m)
{
    sofo_program *const program = &self->program;
    *program = *self->stated;
    program->point = self->plan;
    program->n_goals = 0;
    program->bounds = self->bounds;
    sofo_copy(2 * m, self->stated->bounds, program->bounds);
    if (outlook->magnitudes != NULL) {
        program->discs = outlook->magnitudes->interlock_discs;
        memcpy(program->discs, self->stated->discs, program->n_discs * sizeof *program->discs);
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

/* Writes each side's harm, were what is tried not to come. */
static sofo_status find_harms(sofo_interlock *self, sofo_problem *problem, double *harms)
{
    for (size_t i = 0; i < problem->context.n_inputs; ++i) {
        self->inputs[i] = -self->tried[i];
    }
    return sofo_backoff_of_changes(problem, self->inputs, harms);
}

/* The share of the growth whose harms fit into every band. */
static double share_that_fits(const double *harms, const double *bounds, size_t m)
{
    double share = 1.0;
    for (size_t j = 0; j < m; ++j) {
        const double room = (1.0 - LEAST_BAND) * sofo_max(bounds[j] + bounds[m + j], 0.0);
        const double harm = harms[j] + harms[m + j];
        share = harm > room ? sofo_min(share, room / harm) : share;
    }
    return share;
}

static bool stays_broken(const sofo_outlook *outlook, size_t m)
{
    const sofo_bounds *const bounds = outlook->bounds;
    bool any = false;
    for (size_t j = 0; bounds != NULL && j < m; ++j) {
        const double before = outlook->meters->now[j].y;
        const double now = outlook->meters->next[j].y;
        const double rounding = LEAST_MOVE * outlook->meters->authority[j];
        any |= sofo_min(before, now) > bounds->upper[j] + rounding ||
               sofo_max(before, now) < bounds->lower[j] - rounding;
    }
    return any;
}

sofo_status sofo_interlock_open(sofo_interlock *self, const sofo_outlook *outlook,
                                sofo_workspace *work, bool *leans)
{
    const size_t n = work->problem->context.n_inputs;
    const size_t m = work->problem->context.n_outputs;
    *leans = outlook->meters->any_unconfirmed;
    for (size_t i = 0; i < n; ++i) {
        self->tried[i] = growth(outlook, work->u, i);
        *leans |= self->tried[i] != 0.0;
    }
    if (!*leans) {
        return SOFO_OK;
    }
    self->stated = work->program;
    self->is_urgent = stays_broken(outlook, m);
    self->penalty = sofo_solver_verdict(work).penalty;
    self->duals.severity = work->duals->severity;
    sofo_copy(n, work->u, self->plan);
    double *const harms = self->duals.sides;
    SOFO_TRY(find_harms(self, work->problem, harms));
    const double share = share_that_fits(harms, self->stated->bounds, m);
    for (size_t i = 0; i < n; ++i) {
        self->tried[i] *= share;
    }
    for (size_t side = 0; side < 2 * m; ++side) {
        harms[side] *= share;
    }
    for (size_t j = 0; outlook->meters->any_unconfirmed && j < m; ++j) {
        const double jump = outlook->meters->unconfirmed[j] / outlook->meters->gain[j];
        harms[jump < 0.0 ? j : m + j] += fabs(jump);
    }
    copy_program(self, outlook, m);
    draw_in(harms, work, &self->program);
    clear_duals(&self->duals, outlook, m);
    sofo_solver_open(work, work->problem, &self->program, &self->duals);
    sofo_find_live(work, true); /* The plan's predictions stand; only the bounds have moved. */
    *leans = share < 1.0 || sofo_solver_verdict(work).penalty > self->penalty;
    return SOFO_OK;
}

static bool is_untried(const sofo_interlock *self, const sofo_outlook *outlook, size_t i)
{
    const double more = growth(outlook, self->plan, i);
    return more != 0.0 &&
           outlook->agents->x[i] * copysign(1.0, more) <= fabs(outlook->view->deadband[i]);
}

void sofo_interlock_confine(const sofo_interlock *self, const sofo_outlook *outlook,
                            const sofo_problem *problem)
{
    for (size_t i = 0; i < problem->context.n_inputs; ++i) {
        const double from = outlook->view->iterate[i];
        const double deferred = growth(outlook, self->plan, i) - self->tried[i];
        const double way = self->plan[i] - from;
        const double to =
            self->plan[i] -
            (deferred != 0.0 ? sofo_up_to(deferred / outlook->agents->share[i], way) : 0.0);
        if (!self->is_urgent || deferred + self->tried[i] != 0.0) {
            sofo_window_narrow(problem->window, i, sofo_min(from, to), sofo_max(from, to));
        }
        if (self->program.point != self->plan && is_untried(self, outlook, i)) {
            const double headroom = sofo_headroom_of(outlook->view, outlook->scales, i);
            const double probe = sofo_clamp(to, -headroom, headroom);
            sofo_window_narrow(problem->window, i, probe > 0.0 ? probe : -INFINITY,
                               probe < 0.0 ? probe : INFINITY);
        }
    }
}

const double *sofo_interlock_choose(sofo_interlock *self, const sofo_outlook *outlook,
                                    sofo_workspace *work)
{
    const size_t n = work->problem->context.n_inputs;
    double planned = 0.0;
    double tried = 0.0;
    double asked = 0.0;
    bool any_untried = false;
    for (size_t i = 0; i < n; ++i) {
        const double span = self->stated->span[i];
        planned += fabs(growth(outlook, self->plan, i)) / span;
        tried += fabs(self->tried[i]) / span;
        asked += fabs(growth(outlook, work->u, i)) / span;
        any_untried |= is_untried(self, outlook, i);
    }
    work->program = self->stated;
    const bool holds = sofo_solver_verdict(work).penalty <= self->penalty;
    if (holds && asked >= PROBE * sofo_max(tried, PROBE * planned)) {
        return work->u;
    }
    if (!any_untried) {
        return self->plan;
    }
    for (size_t i = 0; i < n; ++i) {
        self->tried[i] = growth(outlook, self->plan, i);
    }
    const size_t m = work->problem->context.n_outputs;
    copy_program(self, outlook, m);
    sofo_copy(n, outlook->view->iterate, self->inputs);
    self->program.point = self->inputs;
    clear_duals(&self->duals, outlook, m);
    sofo_solver_open(work, work->problem, &self->program, &self->duals);
    return NULL;
}
