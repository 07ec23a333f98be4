#include "choice.h"

#include "stages/predictive/solver/products.h"
#include "stages/predictive/solver/rows.h"

/* A round takes as many new limits as there are multipliers already, and at least this many. */
enum { LEAST_NEW = 3 };

typedef struct census {
    size_t binding_rows; /* of the limits with a multiplier below its cap */
    size_t acting;       /* limits with any multiplier */
    size_t wrong[2];     /* those whose multiplier must move; [1] counts the binding ones */
} census;

static size_t rows_of(const sofo_workspace *work, size_t limit)
{
    return limit < 2 * work->problem->context.n_outputs ? 1 : 2;
}

static bool binds(sofo_standing standing)
{
    return standing.multiplier > 0.0 && standing.multiplier < standing.cap;
}

/* How far the agents must move to set the limit right; 0 if it is. */
static double fault(sofo_standing standing)
{
    const double over = standing.multiplier < standing.cap ? standing.excess : 0.0;
    const double under = standing.multiplier > 0.0 ? -standing.excess : 0.0;
    const double turn = standing.multiplier > 0.0 ? fabs(standing.turn) : 0.0;
    const double worst = sofo_max(sofo_max(over, under), turn);
    return worst > standing.tolerance ? worst / standing.norm : 0.0;
}

static census count(const sofo_workspace *work, bool all_predicted)
{
    census found = {0};
    for (size_t at = 0; at < sofo_n_live(work); ++at) {
        const size_t k = sofo_live_limit(work, at);
        const sofo_standing standing = sofo_stand(work, k);
        found.binding_rows += binds(standing) ? rows_of(work, k) : 0;
        found.acting += standing.multiplier > 0.0;
        found.wrong[binds(standing)] += all_predicted && fault(standing) > 0.0;
    }
    return found;
}

/*
 * Neighbouring outputs tend to have nearly the same row, so the worst few would all be one limit.
 * This takes the worst of each run of neighbours instead.
 */
void sofo_choose_rows(sofo_workspace *work, bool all_predicted)
{
    sofo_list_clear(work);
    work->n_rows = 0;
    for (size_t k = 0; k < work->program->n_goals; ++k) {
        sofo_add_goal_row(work, k);
    }
    const census found = count(work, all_predicted);
    const size_t widest = work->program->n_discs > 0 ? 2 : 1;
    const size_t room = work->capacity - work->n_rows;
    /* Where those that bind do not fit, they take turns with the others. */
    const bool keeps = found.binding_rows + sofo_larger(room / 8, widest) <= room;
    const size_t n_wrong = found.wrong[0] + (keeps ? 0 : found.wrong[1]);
    const size_t n_new = sofo_smaller((room - (keeps ? found.binding_rows : 0)) / widest,
                                      sofo_larger(found.acting, LEAST_NEW));
    const size_t run = sofo_larger((n_wrong + n_new - 1) / sofo_larger(n_new, 1), 1);

    size_t seen = 0;
    size_t worst = 0;
    double worst_fault = 0.0;
    for (size_t at = 0; at < sofo_n_live(work); ++at) {
        const size_t k = sofo_live_limit(work, at);
        const sofo_standing standing = sofo_stand(work, k);
        if (keeps && binds(standing)) {
            sofo_add_limit_rows(work, k);
            continue;
        }
        const double own_fault = n_wrong > 0 ? fault(standing) : 0.0;
        if (own_fault > worst_fault) {
            worst = k;
            worst_fault = own_fault;
        }
        if (own_fault > 0.0 && (++seen % run == 0 || seen == n_wrong)) {
            sofo_add_limit_rows(work, worst);
            worst_fault = 0.0;
        }
    }
}
