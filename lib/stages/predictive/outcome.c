#include "outcome.h"

#include "stages/predictive/solver/rows.h"

#define WORTH_BAND 2.0
#define LARGEST (2.0 / SOFO_TINY)

enum { UPPER, LOWER, STATE, PRICE, MARGIN };
enum { SEVERITY, WORTH, ROUNDS, FINISHED };

static const sofo_field of_outputs[SOFO_N_OUTCOME_FIELDS] = {
    [UPPER] = {"outcome.upper", 0.0, LARGEST, 0.0},
    [LOWER] = {"outcome.lower", 0.0, LARGEST, 0.0},
    [STATE] = {"outcome.state", SOFO_LIMIT_FREE, SOFO_LIMIT_UNMET, SOFO_LIMIT_FREE},
    [PRICE] = {"outcome.price", -DBL_MAX, DBL_MAX, 0.0},
    [MARGIN] = {"outcome.margin", 0.0, DBL_MAX, 0.0},
};

static const sofo_field numbers[SOFO_N_OUTCOME_NUMBERS] = {
    [SEVERITY] = {"outcome.severity", 0.0, 1.0, 0.0},
    [WORTH] = {"outcome.worth", 0.0, DBL_MAX, 0.0},
    [ROUNDS] = {"outcome.rounds", 0.0, UINT32_MAX, 0.0},
    [FINISHED] = {"outcome.finished", 0.0, 1.0, 1.0},
};

sofo_duals sofo_outcome_resume(const sofo_outcome *outcome, size_t m,
                               const sofo_magnitudes *magnitudes)
{
    sofo_duals duals = {.sides = outcome->outputs.next, .severity = outcome->numbers.now[SEVERITY]};
    sofo_copy(2 * m, outcome->outputs.now, duals.sides);
    if (magnitudes != NULL) {
        duals.discs = magnitudes->multipliers.next;
        sofo_copy(2 * magnitudes->n_pairs, magnitudes->multipliers.now, duals.discs);
    }
    return duals;
}

double sofo_outcome_steady_worth(const sofo_outcome *outcome, double worth)
{
    const double last = outcome->numbers.now[WORTH];
    return worth < WORTH_BAND * last && last < WORTH_BAND * worth ? last : worth;
}

/* One limit's share in the report on an output. */
typedef struct entry {
    double state;
    double price;
    double margin;
} entry;

static void enter(const sofo_outcome *outcome, size_t m, size_t j, entry limit)
{
    double *const next = outcome->outputs.next;
    if (limit.state > next[STATE * m + j]) {
        next[STATE * m + j] = limit.state;
        next[MARGIN * m + j] = limit.margin;
    }
    next[PRICE * m + j] += limit.price;
    outcome->steers[j] |= limit.price != 0.0;
}

/* An output that is free reports the margin of its nearer limit. */
static void enter_free(const sofo_outcome *outcome, const sofo_workspace *work,
                       const sofo_outlook *outlook, const sofo_backoff *margins)
{
    const size_t m = work->problem->context.n_outputs;
    const double *const bounds = work->program->bounds;
    const double *const gain = outlook->meters->gain;
    double *const reported = outcome->outputs.next + MARGIN * m;
    sofo_clear(2 * m, outcome->outputs.next + STATE * m);
    memset(outcome->steers, 0, m);
    for (size_t j = 0; j < m; ++j) {
        const double up = margins->sides[j];
        const double down = margins->sides[m + j];
        const double margin =
            bounds[j] - work->level[j] <= bounds[m + j] + work->level[j] ? up : down;
        reported[j] = sofo_min(bounds[j], bounds[m + j]) <= DBL_MAX ? gain[j] * margin : 0.0;
    }
    for (size_t k = 0; k < work->program->n_discs; ++k) {
        for (size_t t = 0; t < 2; ++t) {
            const size_t j = work->program->discs[k].outputs[t];
            reported[j] = sofo_max(reported[j], gain[j] * outlook->magnitudes->margins[k]);
        }
    }
}

static bool is_broken_now(const sofo_workspace *work, const sofo_outlook *outlook, size_t limit)
{
    const size_t m = work->problem->context.n_outputs;
    const double *const y = outlook->meters->y;
    if (limit < 2 * m) {
        return limit < m ? y[limit] > outlook->bounds->upper[limit]
                         : y[limit - m] < outlook->bounds->lower[limit - m];
    }
    const uint32_t *const pair = work->program->discs[limit - 2 * m].outputs;
    const double radius = outlook->magnitudes->radius[limit - 2 * m];
    return y[pair[0]] * y[pair[0]] + y[pair[1]] * y[pair[1]] > radius * radius;
}

static size_t output_of(const sofo_workspace *work, size_t limit)
{
    const size_t m = work->problem->context.n_outputs;
    if (limit >= 2 * m) {
        return work->program->discs[limit - 2 * m].outputs[0];
    }
    return limit < m ? limit : limit - m;
}

void sofo_outcome_record(const sofo_outcome *outcome, const sofo_workspace *work,
                         const sofo_outlook *outlook, const sofo_backoff *margins, bool final)
{
    const size_t m = work->problem->context.n_outputs;
    enter_free(outcome, work, outlook, margins);
    for (size_t at = 0; at < sofo_n_live(work); ++at) {
        const size_t k = sofo_live_limit(work, at);
        const sofo_standing standing = sofo_stand(work, k);
        const double margin =
            k < 2 * m ? margins->sides[k] : outlook->magnitudes->margins[k - 2 * m];
        const size_t j = output_of(work, k);
        const double missing = standing.excess - standing.tolerance;
        const bool is_sure =
            outcome->outputs.now[STATE * m + j] == SOFO_LIMIT_UNMET || !outlook->meters->outran[j];
        const bool unmet =
            final && is_sure &&
            (missing > margin ||
             (missing > (1.0 - CLEARLY) *
                            sofo_max(margin - (k < 2 * m ? margins->returns[k] : 0.0), 0.0) &&
              is_broken_now(work, outlook, k)));
        const bool binds = standing.multiplier > 0.0;
        const entry limit = {
            .state = unmet ? SOFO_LIMIT_UNMET : (binds ? SOFO_LIMIT_BINDING : SOFO_LIMIT_FREE),
            .price = k >= m && k < 2 * m ? -standing.multiplier : standing.multiplier,
            .margin = outlook->meters->gain[j] * margin,
        };
        enter(outcome, m, j, limit);
        if (k >= 2 * m) {
            enter(outcome, m, work->program->discs[k - 2 * m].outputs[1], limit);
        }
    }
    const sofo_tuning *const tuning = outlook->view->tuning;
    for (size_t j = 0; work->problem->output_cost.type != &sofo_zero_type && j < m; ++j) {
        outcome->steers[j] |= !tuning->known || tuning->of_outputs[j] > 0.0;
    }
    outcome->numbers.next[SEVERITY] = work->duals->severity;
    outcome->numbers.next[WORTH] = work->program->worth;
}

void sofo_outcome_record_work(const sofo_outcome *outcome, sofo_ending ending)
{
    outcome->numbers.next[ROUNDS] = sofo_min((double)ending.rounds, UINT32_MAX);
    outcome->numbers.next[FINISHED] = ending.finished;
}

void sofo_outcome_commit(sofo_outcome *outcome)
{
    sofo_ledger_commit(&outcome->outputs);
    sofo_ledger_commit(&outcome->numbers);
}

void sofo_outcome_visit(const sofo_outcome *outcome, size_t m, const sofo_visitor *visitor)
{
    sofo_ledger_visit(&outcome->outputs, of_outputs, SOFO_N_OUTCOME_FIELDS, m, visitor);
    sofo_ledger_visit(&outcome->numbers, numbers, SOFO_N_OUTCOME_NUMBERS, 1, visitor);
}

sofo_limit_report sofo_outcome_of_limit(const sofo_outcome *outcome, size_t m, size_t output)
{
    const double *const now = outcome->outputs.now + output;
    return (sofo_limit_report){(int32_t)now[STATE * m], now[PRICE * m], now[MARGIN * m]};
}

sofo_ending sofo_outcome_of_work(const sofo_outcome *outcome)
{
    const double *const now = outcome->numbers.now;
    return (sofo_ending){.rounds = (size_t)now[ROUNDS], .finished = now[FINISHED] != 0.0};
}
