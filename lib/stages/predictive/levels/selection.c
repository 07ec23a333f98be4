/*
 * The levels that the agents have are the first candidate, and branching looks for a clearly better
 * one. If it runs out of work, roundings of the solution without levels stand in.
 */
#include "selection.h"

#include "base/refusal.h"
#include "parts/sets/projection.h"

/* Branching leaves this share of the work to the roundings. */
enum { RESERVE = 8 };

/* Keeps an input that has lately switched from doing so again, or only from leaving 0 behind. */
static bool lock(const sofo_levels *levels, const sofo_window *window, size_t i, double u,
                 bool may_shed)
{
    if (!(levels->since[i] < levels->dwell[i]) || !sofo_has_levels(levels, i)) {
        return false;
    }
    const bool runs = sofo_starts_and_stops(levels, i) && u != 0.0;
    const double near = may_shed ? 0.0 : (runs ? copysign(levels->least[i], u) : u);
    const double far = runs ? copysign(INFINITY, u) : u;
    sofo_window_narrow(window, i, sofo_min(near, far), sofo_max(near, far));
    return u != 0.0;
}

/* An edge that misses a level by rounding would pass for it, so it becomes that level. */
static double snap(const sofo_levels *levels, size_t i, double edge)
{
    const double below = sofo_level_below(levels, i, edge);
    return below == sofo_level_above(levels, i, edge) ? below : edge;
}

/* Sets the window before any choice. Says through `any_locked` whether shedding would widen it. */
static sofo_status open_window(sofo_selection *selection, const sofo_view *view, bool may_shed,
                               bool *any_locked)
{
    sofo_candidates *const candidates = &selection->candidates;
    const sofo_levels *const levels = candidates->levels;
    sofo_workspace *const work = candidates->work;
    const sofo_window *const window = work->problem->window;
    const size_t n = work->problem->context.n_inputs;
    sofo_copy(n, selection->lower, window->lower);
    sofo_copy(n, selection->upper, window->upper);
    for (size_t i = 0; i < n; ++i) {
        *any_locked |= lock(levels, window, i, view->iterate[i], may_shed);
    }
    /* Where the window has no level inside the set, it takes in the two nearest to the set. */
    SOFO_TRY(sofo_project(work->problem, selection->relaxed, work->u));
    for (size_t i = 0; i < n; ++i) {
        const double below = sofo_level_below(levels, i, work->u[i]);
        const double above = sofo_level_above(levels, i, work->u[i]);
        const bool lacks = sofo_candidates_overhang(candidates, i) != 0.0 ||
                           (below < window->lower[i] && above > window->upper[i]);
        const double lower = snap(levels, i, window->lower[i]);
        const double upper = snap(levels, i, window->upper[i]);
        candidates->lower[i] = lacks ? sofo_min(lower, below) : lower;
        candidates->upper[i] = lacks ? sofo_max(upper, above) : upper;
    }
    return SOFO_OK;
}

static sofo_status search(sofo_selection *selection, const sofo_view *view)
{
    sofo_candidates *const candidates = &selection->candidates;
    sofo_budget *const budget = candidates->budget;
    SOFO_TRY(sofo_candidates_round(candidates, view->iterate, NULL, false));

    const size_t reserve = budget->rounds / RESERVE;
    bool whole;
    budget->rounds -= reserve;
    SOFO_TRY(sofo_branch(candidates, selection->forks, view->iterate, &whole));
    budget->rounds += reserve;
    budget->ran_out |= !whole;
    if (!whole || !candidates->found) {
        SOFO_TRY(sofo_candidates_round(candidates, selection->relaxed, selection->pushes, true));
        SOFO_TRY(sofo_candidates_round(candidates, selection->relaxed, selection->pushes, false));
    }
    return SOFO_OK;
}

static sofo_status take_stock(sofo_selection *selection, sofo_workspace *work)
{
    sofo_candidates *const candidates = &selection->candidates;
    const sofo_program *const program = work->program;
    const size_t n = work->problem->context.n_inputs;
    sofo_copy(n, work->problem->window->lower, selection->lower);
    sofo_copy(n, work->problem->window->upper, selection->upper);
    sofo_copy(n, work->u, selection->relaxed);
    for (size_t i = 0; i < n; ++i) {
        selection->pushes[i] = (work->z[i] - program->point[i]) / program->alphas[i];
    }
    candidates->ideal = sofo_solver_verdict(work).cost;
    candidates->idle = INFINITY;
    if (program->n_goals == 0) {
        SOFO_TRY(sofo_project_scaled(work->problem, program->alphas, program->point, work->u));
        candidates->ideal = sofo_solver_verdict(work).cost;
        sofo_clear(n, work->u);
        candidates->idle = sofo_solver_verdict(work).cost;
    }
    return SOFO_OK;
}

sofo_status sofo_select(sofo_selection *selection, const sofo_levels *levels, const sofo_view *view,
                        sofo_workspace *work, double *discs, sofo_budget *budget)
{
    sofo_candidates *const candidates = &selection->candidates;
    const sofo_context *const context = &work->problem->context;
    sofo_duals *const relaxed = work->duals;
    sofo_duals trial = {selection->sides, discs, relaxed->severity};
    candidates->levels = levels;
    candidates->work = work;
    candidates->budget = budget;
    candidates->found = false;
    SOFO_TRY(take_stock(selection, work));
    sofo_copy(2 * context->n_outputs, relaxed->sides, trial.sides);
    sofo_copy(2 * work->program->n_discs, relaxed->discs, trial.discs);
    work->duals = &trial;

    bool any_locked = false;
    const size_t later = budget->rounds / 2;
    SOFO_TRY(open_window(selection, view, false, &any_locked));
    budget->rounds -= any_locked ? later : 0;
    SOFO_TRY(search(selection, view));
    budget->rounds += any_locked ? later : 0;
    if (any_locked && (!candidates->found || candidates->verdict.penalty > 0.0)) {
        /* The dwell yields to a limit, but not to the cost. */
        candidates->verdict.cost = sofo_min(candidates->verdict.cost, candidates->ideal);
        SOFO_TRY(open_window(selection, view, true, &any_locked));
        SOFO_TRY(search(selection, view));
    }
    if (!candidates->found) {
        return SOFO_FAIL(context, SOFO_ERROR_CONFLICT, "the set holds no level of input %zu",
                         candidates->stuck);
    }
    for (size_t i = 0; i < context->n_inputs;
         ++i) { /* Rounding may leave it just under its least. */
        const double u = candidates->best[i];
        candidates->best[i] = fabs(u) < levels->least[i] ? snap(levels, i, u) : u;
    }
    work->duals = relaxed;
    return sofo_solver_settle_on(work, candidates->best);
}
