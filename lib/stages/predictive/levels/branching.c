#include "branching.h"

#include "base/refusal.h"

/* Finds the input whose distance from a level weighs most. Says whether there is any. */
static bool find_fork(const sofo_candidates *candidates, const double *current, sofo_fork *fork)
{
    const sofo_levels *const levels = candidates->levels;
    const sofo_workspace *const work = candidates->work;
    const sofo_window *const window = work->problem->window;
    double heaviest = -1.0;
    for (size_t i = 0; i < work->problem->context.n_inputs; ++i) {
        const double u = work->u[i];
        const double below = sofo_level_below(levels, i, u);
        const double above = sofo_level_above(levels, i, u);
        const double weight = (u - below) * (above - u) / work->program->alphas[i];
        if (below < above && weight > heaviest) {
            /* To start or stop is tried last, so that a tie leaves the devices as they are. */
            const bool is_gap = sofo_starts_and_stops(levels, i) && below * above == 0.0;
            const double near = is_gap ? current[i] : u;
            heaviest = weight;
            *fork = (sofo_fork){.input = i,
                                .window = {window->lower[i], window->upper[i]},
                                .levels = {below, above},
                                .up = above - near < near - below,
                                .sides_left = 2};
        }
    }
    return heaviest >= 0.0;
}

static bool keeps_window(const sofo_candidates *candidates)
{
    for (size_t i = 0; i < candidates->work->problem->context.n_inputs; ++i) {
        if (sofo_has_levels(candidates->levels, i) &&
            sofo_candidates_overhang(candidates, i) != 0.0) {
            return false;
        }
    }
    return true;
}

/* Cuts the window to the fork's next side. Says false, and restores it, once none is worth a try.
 */
static bool take_next_side(const sofo_candidates *candidates, sofo_fork *fork)
{
    const sofo_window *const window = candidates->work->problem->window;
    double *const lower = &window->lower[fork->input];
    double *const upper = &window->upper[fork->input];
    while (fork->sides_left > 0 && sofo_candidates_beaten_by(candidates, fork->bound)) {
        fork->up = fork->sides_left-- == 2 ? fork->up : !fork->up;
        *lower = fork->up ? fork->levels[1] : fork->window[0];
        *upper = fork->up ? fork->window[1] : fork->levels[0];
        if (*lower <= *upper) {
            return true;
        }
    }
    *lower = fork->window[0];
    *upper = fork->window[1];
    return false;
}

sofo_status sofo_branch(sofo_candidates *candidates, sofo_fork *forks, const double *current,
                        bool *whole)
{
    const size_t most_forks = sofo_most_forks(candidates->work->problem->context.n_inputs);
    size_t depth = 0;
    *whole = true;
    sofo_candidates_reopen(candidates);
    do {
        if (candidates->budget->rounds == 0) {
            *whole = false;
            break;
        }
        SOFO_TRY(sofo_candidates_solve(candidates));
        const sofo_verdict verdict = sofo_solver_verdict(candidates->work);
        sofo_fork fork;
        if (keeps_window(candidates) && sofo_candidates_beaten_by(candidates, verdict)) {
            if (!find_fork(candidates, current, &fork)) {
                sofo_candidates_adopt(candidates, verdict);
            } else if (depth < most_forks) {
                fork.bound = verdict;
                forks[depth++] = fork;
            } else {
                *whole = false;
            }
        }
        while (depth > 0 && !take_next_side(candidates, &forks[depth - 1])) {
            depth -= 1;
        }
    } while (depth > 0);
    return SOFO_OK;
}
