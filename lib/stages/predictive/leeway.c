#include "leeway.h"

#include "parts/sets/projection.h"

#define ROUNDING 1e-9

static double cap_of(const sofo_problem *problem, const sofo_outlook *outlook, size_t i)
{
    if (!outlook->habits->silent[i]) {
        return problem->window != NULL ? problem->window->upper[i] : INFINITY;
    }
    const sofo_view *const view = outlook->view;
    return fabs(outlook->habits->x[i]) +
           sofo_probe(outlook->scales->extent[i], view->deadband[i], view->iterate[i]);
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
        double cap = cap_of(problem, outlook, i);
        double lower = u - change;
        double upper = u + change;
        if (levels != NULL) { /* The next level must stay within reach, or the input would stick. */
            const double given = fabs(outlook->habits->x[i]) + fabs(view->deadband[i]);
            cap = sofo_max(cap, sofo_level_after(levels, i, given));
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
