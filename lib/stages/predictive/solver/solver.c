/*
 * The setpoint u = Proj_U( point - alphas G' multipliers ) is inside the set for any multipliers.
 * The right ones maximize a concave dual whose slope is each limit's excess. A round takes the few
 * limits that matter, finds Newton's move for them, and goes along it while the dual rises.
 */
#include "solver.h"

#include "base/refusal.h"
#include "stages/predictive/solver/choice.h"
#include "stages/predictive/solver/direction.h"
#include "stages/predictive/solver/hessian.h"
#include "stages/predictive/solver/line_search.h"
#include "stages/predictive/solver/products.h"
#include "stages/predictive/solver/rows.h"

/* A hopeless limit must not make the others cheap, so no violation counts as more severe. */
#define MOST_SEVERE 0.1
/* The severity stays while the violation is within this factor of it, so the loop can rest. */
#define SEVERITY_BAND 4.0
/* A round may aim this many times as far as the last one got. */
#define TRUST_GROWTH 10.0
enum { MOST_WEIGHINGS = 4 };
/* With fewer outputs than this for each row, predicting them all costs little more. */
enum { OUTPUTS_PER_ROW = 4 };

void sofo_solver_open(sofo_workspace *work, sofo_problem *problem, const sofo_program *program,
                      sofo_duals *duals)
{
    work->problem = problem;
    work->program = program;
    work->duals = duals;
    for (size_t k = 0; k < program->n_goals; ++k) {
        work->goals[k] = program->goals[k].gradient;
    }
}

/*
 * A row whose agents are all at their edges has no curvature. Its move is then so long that the
 * line search leaves the other rows next to nothing, so the rounds after that keep to a trust
 * region.
 */
static void adjust_trust(sofo_workspace *work, double share)
{
    if (TRUST_GROWTH * share < 1.0) {
        work->trust = SOFO_TINY;
        for (size_t r = 0; r < work->n_rows; ++r) {
            work->trust = sofo_max(work->trust, share * fabs(work->move[r]) * work->rows[r].norm);
        }
    }
    work->trust *= TRUST_GROWTH;
}

/* Says through `moved` whether the round got anywhere. */
static sofo_status take_round(sofo_workspace *work, bool cautious, bool *moved)
{
    double share;
    SOFO_TRY(sofo_hessian_build(work, cautious));
    sofo_direction_find(work);
    SOFO_TRY(sofo_line_search(work, &share));
    *moved = share > 0.0;
    if (!*moved) {
        return SOFO_OK;
    }
    adjust_trust(work, share);
    sofo_rows_move(work, share);
    if (work->program->n_discs > 0) { /* Their multipliers do not move in straight lines. */
        return sofo_rows_place(work, false);
    }
    sofo_swap(&work->z, &work->trial_z);
    sofo_swap(&work->u, &work->trial_u);
    return SOFO_OK;
}

static bool pays_to_predict_few(const sofo_workspace *work)
{
    return work->problem->sensitivity.type->multiply_rows != NULL && work->n_rows > 0 &&
           OUTPUTS_PER_ROW * work->n_listed < work->problem->context.n_outputs;
}

static sofo_status predict_all(sofo_workspace *work)
{
    SOFO_TRY(sofo_predict(work, (sofo_rows){NULL, work->problem->context.n_outputs}));
    sofo_find_live(work, true);
    return SOFO_OK;
}

/* Predicts the rows in hand, or all outputs and then chooses anew. */
static sofo_status look(sofo_workspace *work, bool at_all)
{
    if (!at_all) {
        return sofo_predict(work, sofo_listed(work, work->n_listed));
    }
    SOFO_TRY(predict_all(work));
    sofo_choose_rows(work, true);
    return SOFO_OK;
}

sofo_status sofo_solve(sofo_workspace *work, sofo_budget *budget)
{
    work->trust = INFINITY;
    sofo_list_clear(work);
    sofo_find_live(work, false);
    SOFO_TRY(sofo_rows_place(work, true));
    sofo_choose_rows(work, false);
    bool at_all = !pays_to_predict_few(work);
    for (;;) {
        SOFO_TRY(look(work, at_all));
        const bool settled = sofo_rows_describe(work);
        bool moved = false;
        if (!settled && budget->rounds > 0) {
            SOFO_TRY(take_round(work, false, &moved));
            if (!moved) {
                SOFO_TRY(take_round(work, true, &moved));
            }
            budget->rounds -= 1;
        } else if (at_all) {
            budget->ran_out |= !settled;
        }
        if (!moved && at_all) {
            return SOFO_OK;
        }
        at_all = !moved || !pays_to_predict_few(work);
    }
}

static double find_severity(const sofo_workspace *work)
{
    double worst = 0.0;
    for (size_t at = 0; at < sofo_n_live(work); ++at) {
        const size_t k = sofo_live_limit(work, at);
        const sofo_standing standing = sofo_stand(work, k);
        if (standing.cap > 0.0 && sofo_is_unmet(standing)) {
            worst = sofo_max(worst, sofo_min(standing.excess / standing.size, MOST_SEVERE));
        }
    }
    return worst;
}

sofo_status sofo_solve_and_weigh(sofo_workspace *work, sofo_budget *budget)
{
    double *const severity = &work->duals->severity;
    for (int weighing = 1;; ++weighing) {
        SOFO_TRY(sofo_solve(work, budget));
        const double found = find_severity(work);
        if (found == 0.0 && !budget->ran_out) {
            *severity = 0.0;
        }
        if (found == 0.0 || weighing == MOST_WEIGHINGS ||
            (found < SEVERITY_BAND * *severity && *severity < SEVERITY_BAND * found)) {
            return SOFO_OK;
        }
        *severity = found;
    }
}

sofo_status sofo_solver_settle_on(sofo_workspace *work, const double *u)
{
    sofo_copy(work->problem->context.n_inputs, u, work->u);
    return predict_all(work);
}

sofo_verdict sofo_solver_verdict(const sofo_workspace *work)
{
    const sofo_program *const program = work->program;
    sofo_verdict verdict = {0.0, 0.0};
    for (size_t i = 0; i < work->problem->context.n_inputs; ++i) {
        const double offset = work->u[i] - program->point[i];
        verdict.cost += 0.5 * offset * (offset / program->alphas[i]);
    }
    for (const sofo_goal *goal = program->goals; goal < program->goals + program->n_goals; ++goal) {
        const double offset = work->level[goal->output] - goal->at;
        verdict.cost += offset * (goal->gradient + 0.5 * goal->curvature * offset);
    }
    for (size_t at = 0; at < sofo_n_live(work); ++at) {
        const size_t k = sofo_live_limit(work, at);
        const sofo_standing standing = sofo_stand(work, k);
        if (standing.excess > standing.tolerance) {
            verdict.penalty += standing.cap * standing.excess;
        }
    }
    return verdict;
}
