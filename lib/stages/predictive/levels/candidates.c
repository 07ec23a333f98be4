#include "candidates.h"

#include "base/refusal.h"
#include "parts/sets/projection.h"
#include "stages/predictive/constants.h"

#define ROUNDING 1e-12
enum { MOST_REFITS = 3 };

void sofo_candidates_reopen(const sofo_candidates *candidates)
{
    const sofo_problem *const problem = candidates->work->problem;
    sofo_copy(problem->context.n_inputs, candidates->lower, problem->window->lower);
    sofo_copy(problem->context.n_inputs, candidates->upper, problem->window->upper);
}

sofo_status sofo_candidates_solve(const sofo_candidates *candidates)
{
    sofo_budget *const budget = candidates->budget;
    const size_t before = budget->rounds;
    SOFO_TRY(sofo_solve(candidates->work, budget));
    budget->rounds -= budget->rounds == before && before > 0;
    return SOFO_OK;
}

bool sofo_candidates_beaten_by(const sofo_candidates *candidates, sofo_verdict verdict)
{
    const sofo_verdict best = candidates->verdict;
    if (!candidates->found || (verdict.penalty == 0.0) != (best.penalty == 0.0)) {
        return !candidates->found || verdict.penalty == 0.0;
    }
    const double scale =
        sofo_min(best.cost - candidates->ideal, fabs(candidates->idle - best.cost));
    const double gap = CLEAR_GAIN * sofo_max(scale, 0.0) + AFTERTHOUGHT * best.penalty +
                       ROUNDING * candidates->work->program->worth;
    return verdict.cost + verdict.penalty < best.cost + best.penalty - gap;
}

void sofo_candidates_adopt(sofo_candidates *candidates, sofo_verdict verdict)
{
    sofo_copy(candidates->work->problem->context.n_inputs, candidates->work->u, candidates->best);
    candidates->verdict = verdict;
    candidates->found = true;
}

double sofo_candidates_overhang(const sofo_candidates *candidates, size_t i)
{
    const sofo_window *const window = candidates->work->problem->window;
    const double u = candidates->work->u[i];
    const double overhang = u - sofo_clamp(u, window->lower[i], window->upper[i]);
    return fabs(overhang) > SOFO_LEVEL_ROUNDING * fabs(u) ? overhang : 0.0;
}

/* An input that is continuous above its least value stays free on that side. */
static void fix(const sofo_candidates *candidates, size_t i, double level)
{
    const sofo_window *const window = candidates->work->problem->window;
    const double least = candidates->levels->least[i];
    const bool is_free = candidates->levels->increment[i] == 0.0 && level != 0.0;
    window->lower[i] = window->upper[i] = level;
    if (is_free) {
        window->lower[i] =
            sofo_min(sofo_max(candidates->lower[i], level > 0.0 ? least : -INFINITY), level);
        window->upper[i] =
            sofo_max(sofo_min(candidates->upper[i], level > 0.0 ? INFINITY : -least), level);
    }
}

static void fix_all(const sofo_candidates *candidates, const double *values, const double *pushes,
                    bool lends)
{
    const sofo_levels *const levels = candidates->levels;
    double credit = 0.0;
    for (size_t i = 0; i < candidates->work->problem->context.n_inputs; ++i) {
        if (!sofo_has_levels(levels, i)) {
            continue;
        }
        const double value = sofo_clamp(values[i], candidates->lower[i], candidates->upper[i]);
        const double below = sofo_level_below(levels, i, value);
        const double above = sofo_level_above(levels, i, value);
        const double push = pushes != NULL ? pushes[i] : 0.0;
        bool up = push != 0.0 ? push > 0.0 : above - value < value - below;
        if (lends && push != 0.0 && credit + push * ((up ? below : above) - value) >= 0.0) {
            up = !up;
        }
        up = below < candidates->lower[i] || (up && above <= candidates->upper[i]);
        credit += push * ((up ? above : below) - value);
        fix(candidates, i, up ? above : below);
    }
}

/* Moves the levels that the set does not hold towards it, and says whether there were any. */
static bool refit(sofo_candidates *candidates)
{
    const sofo_levels *const levels = candidates->levels;
    bool any = false;
    for (size_t i = 0; i < candidates->work->problem->context.n_inputs; ++i) {
        const double overhang = sofo_candidates_overhang(candidates, i);
        if (overhang != 0.0 && sofo_has_levels(levels, i)) {
            const double u = candidates->work->u[i];
            fix(candidates, i,
                overhang > 0.0 ? sofo_level_above(levels, i, u) : sofo_level_below(levels, i, u));
            candidates->stuck = i;
            any = true;
        }
    }
    return any;
}

sofo_status sofo_candidates_round(sofo_candidates *candidates, const double *values,
                                  const double *pushes, bool lends)
{
    sofo_candidates_reopen(candidates);
    fix_all(candidates, values, pushes, lends);
    for (int attempt = 0; attempt < MOST_REFITS; ++attempt) {
        SOFO_TRY(sofo_candidates_solve(candidates));
        if (!refit(candidates)) {
            const sofo_verdict verdict = sofo_solver_verdict(candidates->work);
            if (sofo_candidates_beaten_by(candidates, verdict)) {
                sofo_candidates_adopt(candidates, verdict);
            }
            break;
        }
    }
    return SOFO_OK;
}
