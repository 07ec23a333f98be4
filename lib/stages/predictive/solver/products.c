#include "products.h"

#include "base/refusal.h"
#include "parts/sensitivities/sensitivity.h"
#include "parts/sets/projection.h"

void sofo_list_clear(sofo_workspace *work)
{
    while (work->n_listed > 0) {
        work->is_listed[work->listed[--work->n_listed]] = 0;
    }
}

/* out = scales in + sign plus, or without `plus` the first term alone. */
SOFO_KERNEL(scale,
            (const sofo_context *context, const double *scales, const double *in, double sign,
             const double *plus, double *out),
            (context, scales, in, sign, plus, out))
{
    const size_t n = context->n_inputs;
    if (plus == NULL) {
#pragma omp simd
        for (size_t i = 0; i < n; ++i) {
            out[i] = scales[i] * in[i];
        }
        return;
    }
#pragma omp simd
    for (size_t i = 0; i < n; ++i) {
        out[i] = scales[i] * in[i] + sign * plus[i];
    }
}

static sofo_status combine_rows(sofo_workspace *work, sofo_rows outputs)
{
    sofo_problem *const problem = work->problem;
    const sofo_program *const program = work->program;
    SOFO_TRY(sofo_multiply_rows(problem, SOFO_TRANSPOSED, SOFO_PLAIN, outputs, work->weights[0],
                                work->force));
    scale(&problem->context, program->mean, work->force, 0.0, NULL, work->force);
    if (program->spread != NULL) {
        SOFO_TRY(sofo_multiply_rows(problem, SOFO_TRANSPOSED, SOFO_SQUARED, outputs,
                                    work->weights[1], work->inputs));
        scale(&problem->context, program->spread, work->inputs, 1.0, work->force, work->force);
    }
    return SOFO_OK;
}

sofo_status sofo_pull(sofo_workspace *work, sofo_rows outputs)
{
    sofo_status status = SOFO_OK;
    if (outputs.count > 0) {
        status = combine_rows(work, outputs);
    } else {
        sofo_clear(work->problem->context.n_inputs, work->force);
    }
    for (size_t k = 0; k < outputs.count; ++k) {
        work->weights[0][sofo_row_at(outputs, k)] = 0.0;
        work->weights[1][sofo_row_at(outputs, k)] = 0.0;
    }
    return status;
}

static sofo_status multiply(sofo_workspace *work, sofo_rows outputs, const double *u,
                            const double *shift, double *plain, double *squared)
{
    sofo_problem *const problem = work->problem;
    const sofo_program *const program = work->program;
    if (outputs.count == 0) {
        return SOFO_OK;
    }
    scale(&problem->context, program->mean, u, -1.0, shift, work->inputs);
    SOFO_TRY(sofo_multiply_rows(problem, SOFO_FORWARD, SOFO_PLAIN, outputs, work->inputs, plain));
    if (program->spread == NULL) {
        return SOFO_OK;
    }
    scale(&problem->context, program->spread, u, 0.0, NULL, work->inputs);
    return sofo_multiply_rows(problem, SOFO_FORWARD, SOFO_SQUARED, outputs, work->inputs, squared);
}

sofo_status sofo_push(sofo_workspace *work, sofo_rows outputs, const double *change)
{
    return multiply(work, outputs, change, NULL, work->products[0], work->products[1]);
}

sofo_status sofo_predict(sofo_workspace *work, sofo_rows outputs)
{
    const sofo_context *const context = &work->problem->context;
    SOFO_TRY(multiply(work, outputs, work->u, work->program->shift, work->level, work->width));
    if (outputs.indices == NULL) {
        sofo_add(context, outputs.count, work->program->base, work->level);
        return sofo_check_overflow(context, "the prediction of output", outputs.count, work->level);
    }
    for (size_t k = 0; k < outputs.count; ++k) {
        work->level[outputs.indices[k]] += work->program->base[outputs.indices[k]];
    }
    return SOFO_OK;
}

SOFO_KERNEL(advance,
            (const sofo_context *context, const sofo_workspace *work, const double *z, double t,
             uint64_t *marks),
            (context, work, z, t, marks))
{
    const double *const alphas = work->program->alphas;
    const double *const force = work->force;
    double *const trial = work->trial_z;
    const size_t n = context->n_inputs;
    uint64_t seen = 0;
#pragma omp simd reduction(| : seen)
    for (size_t i = 0; i < n; ++i) {
        trial[i] = sofo_flush(z[i] - t * (alphas[i] * force[i]));
        seen |= sofo_finite_mark(trial[i]);
    }
    *marks = seen;
}

sofo_status sofo_try_move(sofo_workspace *work, const double *z, double t)
{
    const sofo_context *const context = &work->problem->context;
    uint64_t marks;
    advance(context, work, z, t, &marks);
    if (sofo_any_not_finite(marks)) {
        return sofo_check_overflow(context, "the move of input", context->n_inputs, work->trial_z);
    }
    return sofo_project_scaled(work->problem, work->program->alphas, work->trial_z, work->trial_u);
}
