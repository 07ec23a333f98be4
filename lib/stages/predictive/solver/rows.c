#include "rows.h"

#include "base/refusal.h"
#include "stages/predictive/solver/products.h"

/* Limits hold to this share of what the agents can do, or to the rounding of their pull. */
#define PRECISION 1e-10
#define ROUNDING 1e-14
/*
 * Removing the worst violation is worth this many times the cost's whole range. The dual is
 * concave, so a multiplier that stops at such a cap proves that no setpoint removes it.
 */
#define WORTH_OF_CURE 200.0
/* No multiplier throws the point farther than this many sets. */
#define FARTHEST 1e6
/* A multiplier this near its cap is taken to have stayed there while the cap moved. */
#define NEAR_CAP 0.75

static double length(double a, double b)
{
    return sqrt(a * a + b * b);
}

static double cap(const sofo_workspace *work, double norm, double size)
{
    const double worth = work->program->worth;
    if (!(norm > SOFO_TINY)) {
        return 0.0;
    }
    const double farthest = sofo_min(FARTHEST * sqrt(worth) / norm, 1.0 / SOFO_TINY);
    const double violation = work->duals->severity * size;
    return violation > 0.0 ? sofo_min(WORTH_OF_CURE * worth / violation, farthest) : farthest;
}

static double tolerance(const sofo_workspace *work, double norm, double level)
{
    return norm * (PRECISION * work->program->diameter + ROUNDING * work->pull) +
           ROUNDING * fabs(level);
}

/* Aiming a little inside keeps a solved limit from being broken by rounding. */
static double inset(const sofo_workspace *work, double norm)
{
    return 0.25 * PRECISION * work->program->diameter * norm;
}

static sofo_standing stand_side(const sofo_workspace *work, size_t side)
{
    const sofo_program *const program = work->program;
    const size_t m = work->problem->context.n_outputs;
    const size_t j = side < m ? side : side - m;
    const double norm = program->norms[j];
    const double bound = program->bounds[side];
    const double level = side < m ? work->level[j] : -work->level[j];
    const double spread = program->spread != NULL ? program->slopes[side] * work->width[j] : 0.0;
    return (sofo_standing){
        .multiplier = work->duals->sides[side],
        .cap = bound <= DBL_MAX ? cap(work, norm, program->sizes[j]) : 0.0,
        .excess = level + spread - bound + inset(work, norm),
        .tolerance = tolerance(work, norm, program->base[j]),
        .norm = norm,
        .size = program->sizes[j],
    };
}

/* The multiplier's direction, or before there is one, the level's. */
static void find_direction(const sofo_workspace *work, size_t k, double direction[2])
{
    const uint32_t *const outputs = work->program->discs[k].outputs;
    const double *const multiplier = work->duals->discs + 2 * k;
    const bool acts = multiplier[0] != 0.0 || multiplier[1] != 0.0;
    const double a = acts ? multiplier[0] : work->level[outputs[0]];
    const double b = acts ? multiplier[1] : work->level[outputs[1]];
    const double size = length(a, b);
    direction[0] = size > 0.0 ? a / size : 1.0;
    direction[1] = size > 0.0 ? b / size : 0.0;
}

static sofo_standing stand_disc(const sofo_workspace *work, size_t k)
{
    const sofo_program *const program = work->program;
    const sofo_disc *const disc = &program->discs[k];
    const uint32_t a = disc->outputs[0];
    const uint32_t b = disc->outputs[1];
    const double norm = length(program->norms[a], program->norms[b]);
    const double spread = program->spread != NULL
                              ? disc->slopes[0] * work->width[a] + disc->slopes[1] * work->width[b]
                              : 0.0;
    double along[2];
    find_direction(work, k, along);
    sofo_standing standing = {
        .multiplier = length(work->duals->discs[2 * k], work->duals->discs[2 * k + 1]),
        .cap = disc->bound <= DBL_MAX ? cap(work, norm, disc->size) : 0.0,
        .excess = along[0] * work->level[a] + along[1] * work->level[b] + spread - disc->bound +
                  inset(work, norm),
        .turn = along[0] * work->level[b] - along[1] * work->level[a],
        .tolerance = tolerance(work, norm, fabs(program->base[a]) + fabs(program->base[b])),
        .norm = norm,
        .size = disc->size,
    };
    if (standing.multiplier > (1.0 - ROUNDING) * standing.cap) { /* A length is not exact. */
        standing.multiplier = sofo_max(standing.multiplier, standing.cap);
    }
    return standing;
}

sofo_standing sofo_stand(const sofo_workspace *work, size_t limit)
{
    const size_t n_sides = 2 * work->problem->context.n_outputs;
    return limit < n_sides ? stand_side(work, limit) : stand_disc(work, limit - n_sides);
}

/* Marks each output whose side `first + j` has a multiplier, or is past its bound. */
SOFO_KERNEL(mark_live,
            (const sofo_context *context, const sofo_workspace *work, size_t first, double *marks),
            (context, work, first, marks))
{
    const size_t m = context->n_outputs;
    const double sign = first == 0 ? 1.0 : -1.0;
    const double *const sides = work->duals->sides + first;
    const double *const bounds = work->program->bounds + first;
    const double *const slopes = work->program->slopes + first;
    const double *const level = work->level;
    const double *const width = work->width;
    if (work->program->spread == NULL) {
#pragma omp simd
        for (size_t j = 0; j < m; ++j) {
            const double multiplier = sides[j];
            marks[j] = sign * level[j] > bounds[j] ? 1.0 : multiplier;
        }
        return;
    }
#pragma omp simd
    for (size_t j = 0; j < m; ++j) {
        const double multiplier = sides[j];
        marks[j] = sign * level[j] + slopes[j] * width[j] > bounds[j] ? 1.0 : multiplier;
    }
}

void sofo_find_live(sofo_workspace *work, bool all_predicted)
{
    const sofo_context *const context = &work->problem->context;
    const size_t m = context->n_outputs;
    work->n_live = 0;
    for (size_t first = 0; first < 2 * m; first += m) {
        const double *marks = work->duals->sides + first;
        if (all_predicted) {
            mark_live(context, work, first, work->products[0]);
            marks = work->products[0];
        }
        for (size_t j = 0; (j = sofo_next_nonzero(context, m, marks, j)) < m; ++j) {
            work->live[work->n_live++] = (uint32_t)(first + j);
        }
    }
}

static void find_terms(const sofo_workspace *work, sofo_row *row)
{
    const sofo_program *const program = work->program;
    const size_t m = work->problem->context.n_outputs;
    const size_t k = row->index;
    const bool spreads = program->spread != NULL;
    row->n_terms = 1;
    if (row->kind == SOFO_SIDE) {
        row->terms[0] = (sofo_term){(uint32_t)(k < m ? k : k - m),
                                    {k < m ? 1.0 : -1.0, spreads ? program->slopes[k] : 0.0}};
    } else if (row->kind == SOFO_GOAL) {
        row->terms[0] = (sofo_term){program->goals[k].output, {1.0, 0.0}};
    } else {
        const sofo_disc *const disc = &program->discs[k];
        double along[2];
        find_direction(work, k, along);
        const double across[2] = {-along[1], along[0]};
        row->n_terms = 2;
        for (size_t t = 0; t < 2; ++t) {
            const bool is_along = row->kind == SOFO_ALONG;
            row->terms[t] = (sofo_term){
                disc->outputs[t],
                {is_along ? along[t] : across[t], is_along && spreads ? disc->slopes[t] : 0.0}};
        }
    }
}

static sofo_row row_of_limit(const sofo_workspace *work, size_t limit)
{
    const size_t n_sides = 2 * work->problem->context.n_outputs;
    sofo_row row = {.kind = limit < n_sides ? SOFO_SIDE : SOFO_ALONG,
                    .index = limit < n_sides ? limit : limit - n_sides};
    find_terms(work, &row);
    return row;
}

static void append(sofo_workspace *work, sofo_row row)
{
    for (size_t t = 0; t < row.n_terms; ++t) {
        sofo_list(work, row.terms[t].output);
    }
    row.n_listed = work->n_listed;
    work->rows[work->n_rows++] = row;
}

void sofo_add_limit_rows(sofo_workspace *work, size_t limit)
{
    sofo_row row = row_of_limit(work, limit);
    append(work, row);
    if (row.kind == SOFO_ALONG) {
        row.kind = SOFO_ACROSS;
        append(work, row);
    }
}

void sofo_add_goal_row(sofo_workspace *work, size_t goal)
{
    sofo_row row = {.kind = SOFO_GOAL, .index = goal};
    find_terms(work, &row);
    append(work, row);
}

static void describe_goal(const sofo_workspace *work, sofo_row *row)
{
    const sofo_goal *const goal = &work->program->goals[row->index];
    const double level = work->level[goal->output];
    const double asked = (work->goals[row->index] - goal->gradient) / goal->curvature;
    row->norm = work->program->norms[goal->output];
    row->excess = level - goal->at - asked;
    row->tolerance = tolerance(work, row->norm,
                               fabs(level) + fabs(asked) + fabs(goal->gradient) / goal->curvature);
    row->softness = 1.0 / goal->curvature;
    row->least = -DBL_MAX;
    row->most = DBL_MAX;
}

static void describe_limit(sofo_row *row, sofo_standing standing)
{
    row->norm = standing.norm;
    row->excess = standing.excess;
    row->tolerance = standing.tolerance;
    row->softness = 0.0;
    row->least = -standing.multiplier;
    row->most = sofo_max(standing.cap - standing.multiplier, 0.0);
}

/* Turning a multiplier by an angle a gains turn * a, less the disc's bend: radius * a^2 / 2. */
static void describe_turn(const sofo_workspace *work, sofo_row *row, sofo_standing standing)
{
    const sofo_disc *const disc = &work->program->discs[row->index];
    const double radius =
        sofo_max(length(work->level[disc->outputs[0]], work->level[disc->outputs[1]]), disc->bound);
    describe_limit(row, standing);
    row->excess = standing.turn;
    row->softness = standing.multiplier > 0.0 ? radius / standing.multiplier : 0.0;
    row->most = standing.multiplier > 0.0 ? standing.cap : 0.0;
    row->least = -row->most;
}

bool sofo_rows_describe(sofo_workspace *work)
{
    bool settled = true;
    for (sofo_row *row = work->rows; row < work->rows + work->n_rows; ++row) {
        if (row->kind == SOFO_SIDE) {
            describe_limit(row, stand_side(work, row->index));
        } else if (row->kind == SOFO_GOAL) {
            describe_goal(work, row);
        } else if (row->kind == SOFO_ALONG) {
            const sofo_standing standing = stand_disc(work, row->index);
            find_terms(work, row);
            find_terms(work, row + 1);
            describe_limit(row, standing);
            describe_turn(work, row + 1, standing);
        }
        settled &= !(row->excess > row->tolerance && row->most > 0.0) &&
                   !(row->excess < -row->tolerance && row->least < 0.0);
    }
    return settled;
}

static void move_disc(sofo_workspace *work, const sofo_row *along, double outwards, double across)
{
    double *const multiplier = work->duals->discs + 2 * along->index;
    const double a = along->terms[0].factors[0];
    const double b = along->terms[1].factors[0];
    const double size = outwards - along->least;
    multiplier[0] = sofo_flush(size * a - across * b);
    multiplier[1] = sofo_flush(size * b + across * a);
}

void sofo_rows_move(sofo_workspace *work, double t)
{
    for (size_t r = 0; r < work->n_rows; ++r) {
        const sofo_row *const row = &work->rows[r];
        const double move = t * work->move[r];
        work->pull += fabs(move) * row->norm;
        if (row->kind == SOFO_SIDE && move != 0.0) {
            double *const multiplier = &work->duals->sides[row->index];
            *multiplier = move >= row->most ? stand_side(work, row->index).cap
                                            : sofo_flush(sofo_max(*multiplier + move, 0.0));
        } else if (row->kind == SOFO_GOAL) {
            work->goals[row->index] += move;
        } else if (row->kind == SOFO_ALONG) {
            move_disc(work, row, move, t * work->move[r + 1]);
        }
    }
}

/* Returns the multiplier's new size. */
static double fit_under_cap(sofo_workspace *work, size_t limit, sofo_standing standing, bool warm)
{
    const size_t n_sides = 2 * work->problem->context.n_outputs;
    if (standing.multiplier <= (warm ? NEAR_CAP : 1.0) * standing.cap) {
        return standing.multiplier;
    }
    if (limit < n_sides) {
        work->duals->sides[limit] = standing.cap;
        return standing.cap;
    }
    double *const multiplier = work->duals->discs + 2 * (limit - n_sides);
    multiplier[0] *= standing.cap / standing.multiplier;
    multiplier[1] *= standing.cap / standing.multiplier;
    return standing.cap;
}

static void weigh(sofo_workspace *work, const sofo_row *row, double multiplier, double norm)
{
    sofo_weigh(work, row, multiplier);
    for (size_t t = 0; t < row->n_terms; ++t) {
        sofo_list(work, row->terms[t].output);
    }
    work->pull += fabs(multiplier) * norm;
}

sofo_status sofo_rows_place(sofo_workspace *work, bool warm)
{
    const sofo_program *const program = work->program;
    work->pull = 0.0;
    for (size_t at = 0; at < sofo_n_live(work); ++at) {
        const size_t k = sofo_live_limit(work, at);
        const sofo_standing standing = sofo_stand(work, k);
        if (standing.multiplier > 0.0) {
            const sofo_row row = row_of_limit(work, k);
            weigh(work, &row, fit_under_cap(work, k, standing, warm), standing.norm);
        }
    }
    for (size_t k = 0; k < program->n_goals; ++k) {
        sofo_row row = {.kind = SOFO_GOAL, .index = k};
        find_terms(work, &row);
        weigh(work, &row, work->goals[k], program->norms[program->goals[k].output]);
    }
    SOFO_TRY(sofo_pull(work, sofo_listed(work, work->n_listed)));
    SOFO_TRY(sofo_try_move(work, program->point, 1.0));
    sofo_swap(&work->z, &work->trial_z);
    sofo_swap(&work->u, &work->trial_u);
    return SOFO_OK;
}
