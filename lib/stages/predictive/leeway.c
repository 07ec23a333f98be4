#include "leeway.h"

#include "parts/sets/projection.h"

#define ROUNDING 1e-9
/* An agent that gives nothing becomes a cap, with this share of its size as the headroom. */
#define PROBE 0.1

static double cap_of(const sofo_problem *problem, const sofo_outlook *outlook,
                     const sofo_levels *levels, size_t i)
{
    const double given = fabs(outlook->habits->x[i]);
    const double deadband = fabs(outlook->view->deadband[i]);
    double cap = problem->window != NULL ? problem->window->upper[i] : INFINITY;
    if (outlook->habits->silent[i]) {
        const double extent = outlook->scales->extent[i];
        const double probe = extent > 0.0 ? PROBE * extent : fabs(outlook->view->iterate[i]);
        cap = given + sofo_max(probe, 2.0 * deadband);
    }
    /* The next level must stay within reach, or the input would stick. */
    return levels != NULL ? sofo_max(cap, sofo_level_after(levels, i, given + deadband)) : cap;
}

void sofo_leeway_trim(const sofo_problem *problem, const sofo_outlook *outlook,
                      const sofo_levels *levels, double *offset)
{
    for (size_t i = 0; sofo_any_capped(outlook) && i < problem->context.n_inputs; ++i) {
        if (sofo_falls_short(outlook, i)) {
            const double cap = cap_of(problem, outlook, levels, i);
            const double room = sofo_max(cap - fabs(outlook->habits->x[i]), 0.0);
            offset[i] = sofo_clamp(offset[i], -room, room);
        }
    }
}

void sofo_leeway_open(const sofo_window *window, sofo_problem *problem, const sofo_outlook *outlook,
                      const sofo_levels *levels)
{
    const sofo_view *const view = outlook->view;
    if (problem->window == NULL && levels == NULL && view->max_change == NULL &&
        view->missing.n_x == 0 && !outlook->habits->any_silent) {
        return;
    }
    for (size_t i = 0; i < problem->context.n_inputs; ++i) {
        const double u = view->iterate[i];
        const double change = view->max_change != NULL ? view->max_change[i] : INFINITY;
        const double cap = cap_of(problem, outlook, levels, i);
        double lower = u - change;
        double upper = u + change;
        if (levels != NULL) {
            lower = sofo_min(lower, -sofo_level_after(levels, i, -u));
            upper = sofo_max(upper, sofo_level_after(levels, i, u));
        }
        window->lower[i] = -cap;
        window->upper[i] = cap;
        sofo_window_narrow(window, i, view->missing.x[i] ? u : lower,
                           view->missing.x[i] ? u : upper);
    }
    problem->window = window;
}

bool sofo_leeway_holds_back(const sofo_problem *problem, const sofo_outlook *outlook,
                            const double *point, const double *pushed, const double *u)
{
    const sofo_window *const window = problem->window;
    const sofo_view *const view = outlook->view;
    for (size_t i = 0; window != NULL && i < problem->context.n_inputs; ++i) {
        const double move = u[i] - view->iterate[i];
        const double edge = move > 0.0 ? window->upper[i] : window->lower[i];
        if (move * (pushed[i] - point[i]) > 0.0 && fabs(edge - u[i]) <= ROUNDING * fabs(move) &&
            !(sofo_falls_short(outlook, i) && move * u[i] > 0.0)) {
            return true;
        }
    }
    return false;
}
