#include "hessian.h"

#include "base/refusal.h"
#include "parts/sets/projection.h"
#include "stages/predictive/solver/products.h"

/* The size of a difference, as a share of the point's. */
#define NUDGE 1e-7
#define PARALLEL 1e-9
/*
 * Added to the diagonal, as shares of it and of the most that it could be. Then parallel rows and
 * agents at their edges give a long move, which a bound or the line search ends.
 */
#define RIDGE 1e-10
#define RIDGE_OF_WHOLE_SET 1e-7
#define LEAST_RIDGE 1e-13

/*
 * A box or a fleet shows its Jacobian in the point and its projection: an input that was left alone
 * is free, a pair that is pushed along its radius slides on its circle, and anything else is stuck.
 */
SOFO_KERNEL(find_blocks, (const sofo_context *context, const sofo_workspace *work, bool pairs),
            (context, work, pairs))
{
    const size_t n = context->n_inputs;
    const double *const z = work->z;
    const double *const u = work->u;
    const double *const alphas = work->program->alphas;
    double *const diagonal = work->diagonal;
    double *const cross = work->cross;
#pragma omp simd
    for (size_t i = 0; i < n; ++i) {
        const double alpha = alphas[i];
        diagonal[i] = u[i] == z[i] ? alpha : 0.0;
    }
    for (size_t a = 0; pairs && a < n / 2; ++a) {
        if (diagonal[2 * a] + diagonal[2 * a + 1] != 0.0) {
            continue;
        }
        const double p = u[2 * a];
        const double q = u[2 * a + 1];
        const double ratio = alphas[2 * a] / alphas[2 * a + 1];
        const double z_q = z[2 * a + 1] * ratio + q * (1.0 - ratio); /* as if at P's step */
        const double stiffness = p * z[2 * a] + q * z_q + p * p * (ratio - 1.0);
        if (fabs(p * z_q - q * z[2 * a]) < PARALLEL * stiffness) {
            const double scale = alphas[2 * a] / sofo_max(stiffness, DBL_MIN);
            diagonal[2 * a] = scale * q * q;
            diagonal[2 * a + 1] = scale * p * p;
            cross[a] = -scale * p * q;
        }
    }
}

/* trial_u = alpha J force */
SOFO_KERNEL(apply_blocks, (const sofo_context *context, const sofo_workspace *work),
            (context, work))
{
    const double *const force = work->force;
    const double *const diagonal = work->diagonal;
    const double *const cross = work->cross;
    double *const out = work->trial_u;
    const size_t n = context->n_inputs;
#pragma omp simd
    for (size_t a = 0; a < n / 2; ++a) {
        out[2 * a] = diagonal[2 * a] * force[2 * a] + cross[a] * force[2 * a + 1];
        out[2 * a + 1] = cross[a] * force[2 * a] + diagonal[2 * a + 1] * force[2 * a + 1];
    }
    if (n % 2 != 0) {
        out[n - 1] = diagonal[n - 1] * force[n - 1];
    }
}

/*
 * A set that ties all inputs together is differentiated along each row. That is done a little way
 * inside, since on an edge the rows would see different sides of it. The diagonal holds that
 * point's projection.
 */
static sofo_status apply_whole(sofo_workspace *work, bool first)
{
    const sofo_program *const program = work->program;
    const size_t n = work->problem->context.n_inputs;
    double *const inside = work->inputs;
    double fastest = 0.0;
    for (size_t i = 0; i < n; ++i) {
        const double reach = NUDGE * (program->span[i] + 1e-3 * fabs(work->z[i]));
        inside[i] = work->z[i] + copysign(8.0 * reach, program->middle[i] - work->z[i]);
        fastest = sofo_max(fastest, fabs(program->alphas[i] * work->force[i]) / reach);
    }
    if (first) {
        SOFO_TRY(sofo_project(work->problem, inside, work->diagonal));
    }
    SOFO_TRY(sofo_try_move(work, inside, fastest > 0.0 ? 1.0 / fastest : 0.0));
    for (size_t i = 0; i < n; ++i) {
        work->trial_u[i] = (work->diagonal[i] - work->trial_u[i]) * fastest;
    }
    return SOFO_OK;
}

static sofo_status fill_row(sofo_workspace *work, size_t r, bool whole)
{
    const sofo_row *const row = &work->rows[r];
    const uint32_t outputs[2] = {row->terms[0].output, row->terms[1].output};
    sofo_weigh(work, row, 1.0);
    SOFO_TRY(sofo_pull(work, (sofo_rows){outputs, row->n_terms}));
    if (whole) {
        SOFO_TRY(apply_whole(work, r == 0));
    } else {
        apply_blocks(&work->problem->context, work);
    }
    SOFO_TRY(sofo_push(work, sofo_listed(work, row->n_listed), work->trial_u));
    const bool spreads = work->program->spread != NULL;
    for (size_t c = 0; c <= r; ++c) {
        double sum = 0.0;
        for (size_t t = 0; t < work->rows[c].n_terms; ++t) {
            const sofo_term term = work->rows[c].terms[t];
            sum += term.factors[0] * work->products[0][term.output];
            sum += spreads ? term.factors[1] * work->products[1][term.output] : 0.0;
        }
        work->hessian[sofo_packed(r) + c] = sum;
    }
    return SOFO_OK;
}

static bool take_short_cut(sofo_workspace *work)
{
    const sofo_part *const part = &work->problem->sensitivity;
    if (part->type->gram == NULL || work->program->n_discs > 0) {
        return false;
    }
    for (size_t r = 0; r < work->n_rows; ++r) {
        work->terms[r] = work->rows[r].terms[0];
    }
    const sofo_gram gram = {
        .n_terms = work->n_rows,
        .terms = work->terms,
        .scales = {work->program->mean, work->program->spread},
        .diagonal = work->diagonal,
        .cross = work->cross,
        .matrix = work->hessian,
        .room = work->factor,
        .room_size = sofo_packed(work->capacity) * sizeof *work->factor,
    };
    return part->type->gram(&work->problem->context, part, &gram);
}

/* The curvature at which a row alone moves by the trust, plus as much as its multiplier is. */
static double damping(const sofo_workspace *work, const sofo_row *row)
{
    return fabs(row->excess) / (work->trust - row->least * row->norm) * row->norm;
}

sofo_status sofo_hessian_build(sofo_workspace *work, bool cautious)
{
    const size_t n = work->problem->context.n_inputs;
    const size_t size = work->problem->projection.type->agent_size;
    const bool whole = size == 0 && !cautious;
    sofo_clear(n / 2, work->cross);
    if (cautious) {
        sofo_copy(n, work->program->alphas, work->diagonal);
    } else if (!whole) {
        find_blocks(&work->problem->context, work, size == 2);
    }
    if (whole || !take_short_cut(work)) {
        for (size_t r = 0; r < work->n_rows; ++r) {
            SOFO_TRY(fill_row(work, r, whole));
        }
    }
    for (size_t r = 0; r < work->n_rows; ++r) {
        const sofo_row *const row = &work->rows[r];
        double *const entry = &work->hessian[sofo_packed(r) + r];
        *entry = sofo_max(*entry, 0.0) * (1.0 + (whole ? RIDGE_OF_WHOLE_SET : RIDGE)) +
                 row->softness + LEAST_RIDGE * row->norm * row->norm + damping(work, row);
    }
    return SOFO_OK;
}
