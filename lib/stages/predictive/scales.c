#include "scales.h"

#include "base/refusal.h"
#include "parts/sensitivities/sensitivity.h"
#include "parts/sets/projection.h"
#include "stages/predictive/estimates/ranges.h"

/* Where the output cost is solved for, this share of its curvature still damps the step. */
#define DAMPING 0.01
/* A host's projection is not asked about points farther than this many setpoints. */
#define FAR_FOR_A_HOST 1e6

sofo_status sofo_scales_measure_rows(sofo_problem *problem, const double *alphas, double *norms)
{
    const size_t m = problem->context.n_outputs;
    SOFO_TRY(sofo_multiply_all(problem, SOFO_SQUARED, alphas, norms));
    for (size_t j = 0; j < m; ++j) {
        norms[j] = sqrt(norms[j]);
    }
    return sofo_check_overflow(&problem->context, "the sensitivity of output", m, norms);
}

sofo_status sofo_scales_derive(sofo_scales *scales, sofo_problem *problem,
                               const sofo_tuning *tuning, double *room)
{
    const size_t n = problem->context.n_inputs;
    size_t n_costed = 0;
    for (size_t j = 0; tuning->known && j < problem->context.n_outputs; ++j) {
        n_costed += tuning->of_outputs[j] > 0.0;
    }
    scales->alpha = tuning->fixed_alpha;
    scales->exact_goals = scales->alpha == 0.0 && n_costed > 0 && n_costed <= SOFO_MOST_GOALS;
    scales->any_flat = false;
    if (scales->alpha > 0.0) {
        sofo_fill(n, scales->alpha, scales->alphas);
        sofo_fill(n, 1.0 / scales->alpha, scales->curvatures);
        return sofo_scales_measure_rows(problem, scales->alphas, scales->norms);
    }
    for (size_t i = 0; i < n; ++i) {
        const double own = tuning->of_inputs[i] + problem->eta;
        const double coupling = scales->exact_goals
                                    ? DAMPING * (tuning->diagonal[i] - tuning->of_inputs[i])
                                    : tuning->bound[i] - own;
        scales->coupling[i] = n_costed > 0 ? sofo_max(coupling, 0.0) : 0.0;
        scales->curvatures[i] = own + scales->coupling[i];
    }
    sofo_agents_take_largest(problem, scales->curvatures);
    for (size_t i = 0; i < n; ++i) {
        const bool flat = scales->curvatures[i] < SOFO_TINY;
        scales->any_flat |= flat;
        scales->alphas[i] = flat ? INFINITY : 1.0 / scales->curvatures[i];
        room[i] = flat ? 0.0 : scales->alphas[i];
    }
    return sofo_scales_measure_rows(problem, room, scales->norms);
}

static double how_far(const sofo_problem *problem, const sofo_view *view)
{
    if (problem->projection.callback.projection == NULL) {
        return SOFO_VAST;
    }
    double largest = 1.0;
    for (size_t i = 0; i < problem->context.n_inputs; ++i) {
        largest = sofo_max(largest, fabs(view->iterate[i]));
    }
    return sofo_tame(FAR_FOR_A_HOST * largest);
}

/* `middle` and `span` come in as the projections of two opposite far points. */
SOFO_KERNEL(measure_set,
            (const sofo_context *context, sofo_scales *scales, const sofo_program *program,
             const double *u, double far),
            (context, scales, program, u, far))
{
    const size_t n = context->n_inputs;
    double *const middle = program->middle;
    double *const span = program->span;
    double *const extent = scales->extent;
    uint64_t open = 0;
#pragma omp simd reduction(| : open)
    for (size_t i = 0; i < n; ++i) {
        const bool open_below = fabs(middle[i]) > 0.1 * far;
        const bool open_above = fabs(span[i]) > 0.1 * far;
        const double here = sofo_tame(u[i]);
        const double low = open_below ? here : middle[i];
        const double high = open_above ? here : span[i];
        const double size = sofo_max(fabs(low), fabs(high));
        middle[i] = 0.5 * middle[i] + 0.5 * span[i];
        span[i] = sofo_max(fabs(high - low),
                           sofo_max(fabs(here), (open_below | open_above) ? size : 0.0));
        extent[i] = (open_below | open_above) ? 0.0 : size;
        open |= sofo_bits((open_below | open_above) ? 1.0 : 0.0);
    }
    scales->bounded = open == 0;
}

sofo_status sofo_scales_survey(sofo_scales *scales, sofo_problem *problem, const sofo_view *view,
                               const sofo_program *program)
{
    sofo_context *const context = &problem->context;
    const size_t n = context->n_inputs;
    const double far = how_far(problem, view);
    sofo_fill(n, -far, program->point);
    SOFO_TRY(sofo_part_apply(context, &problem->projection, program->point, program->middle));
    sofo_fill(n, far, program->point);
    SOFO_TRY(sofo_part_apply(context, &problem->projection, program->point, program->span));
    measure_set(context, scales, program, view->iterate, far);

    /* An input that cannot move, or has nothing to go by, borrows its agent's span or the widest.
     */
    sofo_copy(n, program->span, program->point);
    sofo_agents_take_largest(problem, program->point);
    double widest = 0.0;
    for (size_t i = 0; i < n; ++i) {
        widest = sofo_max(widest, program->span[i]);
    }
    const double fallback = widest > 1e-50 ? widest : 1.0;
    for (size_t i = 0; i < n; ++i) {
        const double borrowed = program->point[i] > 1e-50 ? program->point[i] : fallback;
        program->span[i] = program->span[i] > 1e-6 * borrowed ? program->span[i] : borrowed;
    }
    return SOFO_OK;
}

sofo_status sofo_scales_of_moves(const sofo_scales *scales, sofo_problem *problem,
                                 const sofo_program *program, const double **norms, double *reach)
{
    const size_t n = problem->context.n_inputs;
    double *const squares = program->point;
    for (size_t i = 0; i < n; ++i) {
        squares[i] = program->span[i] * program->span[i];
    }
    if (scales->any_flat) {
        *norms = program->norms;
        *reach = 1.0;
        return sofo_scales_measure_rows(problem, squares, program->norms);
    }
    *norms = scales->norms;
    *reach = sqrt(sofo_dot(n, squares, scales->curvatures));
    return SOFO_OK;
}
