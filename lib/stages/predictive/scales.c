#include "scales.h"

#include "base/refusal.h"
#include "parts/sensitivities/sensitivity.h"
#include "parts/sets/projection.h"
#include "stages/predictive/constants.h"

/* A host's projection is not asked about points farther than this many setpoints. */
#define FAR_FOR_A_HOST 1e6
#define NARROW 1e-50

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
                               const sofo_tuning *tuning, const double *deadband, double *room)
{
    const size_t n = problem->context.n_inputs;
    for (size_t i = 0; i < n; ++i) {
        room[i] = sofo_tame(fabs(deadband[i]));
    }
    SOFO_TRY(sofo_multiply_all(problem, SOFO_ABSOLUTE, room, scales->noise));
    sofo_fill(n, 1.0, room);
    SOFO_TRY(sofo_scales_measure_rows(problem, room, scales->rows));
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
    sofo_metric_fit(problem, scales->curvatures);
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

/* Writes the set's bounds. Those of a ball or a host's set are only its ends along the diagonal. */
static sofo_status find_ends(sofo_problem *problem, double far, double *room, double *low,
                             double *high)
{
    const sofo_part *const set = &problem->projection;
    if (set->type->enclose != NULL) {
        set->type->enclose(set, low, high);
        return SOFO_OK;
    }
    sofo_fill(set->size, -far, room);
    SOFO_TRY(sofo_part_apply(&problem->context, set, room, low));
    sofo_fill(set->size, far, room);
    return sofo_part_apply(&problem->context, set, room, high);
}

/* `middle` and `span` come in as the set's ends. Says whether any span is 0, or next to it. */
SOFO_KERNEL(measure_set,
            (const sofo_context *context, sofo_scales *scales, const sofo_program *program,
             const sofo_view *view, double far, bool *any_narrow),
            (context, scales, program, view, far, any_narrow))
{
    const size_t n = context->n_inputs;
    const double *const u = view->iterate;
    const double *const answered = view->answered;
    double *const middle = program->middle;
    double *const span = program->span;
    double *const extent = scales->extent;
    double *const left = scales->left;
    uint64_t any_open = 0;
    uint64_t narrow = 0;
#pragma omp simd reduction(| : any_open, narrow)
    for (size_t i = 0; i < n; ++i) {
        const double first = sofo_clamp(middle[i], -far, far);
        const double last = sofo_clamp(span[i], -far, far);
        const bool open_below = fabs(first) > 0.1 * far;
        const bool open_above = fabs(last) > 0.1 * far;
        const bool open = open_below | open_above;
        const double here = sofo_tame(u[i]);
        const double low = open_below ? here : first;
        const double high = open_above ? here : last;
        const double size = sofo_max(fabs(low), fabs(high));
        const double width = sofo_max(fabs(high - low), open ? size : fabs(here));
        middle[i] = 0.5 * (first + last);
        span[i] = width;
        extent[i] = open ? 0.0 : size;
        left[i] = sofo_clamp(answered[i], first, last);
        any_open |= sofo_bits(open ? 1.0 : 0.0);
        narrow |= sofo_bits(width < NARROW ? 1.0 : 0.0);
    }
    scales->bounded = any_open == 0;
    *any_narrow = narrow != 0;
}

/* An input that cannot move, or has nothing to go by, borrows its agent's span or the widest. */
static void borrow_spans(const sofo_problem *problem, double *span, double *room)
{
    const size_t n = problem->context.n_inputs;
    sofo_copy(n, span, room);
    sofo_agents_take_largest(problem, room);
    double widest = 0.0;
    for (size_t i = 0; i < n; ++i) {
        widest = sofo_max(widest, span[i]);
    }
    for (size_t i = 0; i < n; ++i) {
        const double borrowed = room[i] >= NARROW ? room[i] : (widest >= NARROW ? widest : 1.0);
        span[i] = span[i] >= NARROW ? span[i] : borrowed;
    }
}

sofo_status sofo_scales_survey(sofo_scales *scales, sofo_problem *problem, const sofo_view *view,
                               const sofo_program *program)
{
    sofo_context *const context = &problem->context;
    const double far = how_far(problem, view);
    bool any_narrow;
    SOFO_TRY(find_ends(problem, far, program->point, program->middle, program->span));
    measure_set(context, scales, program, view, far, &any_narrow);
    if (any_narrow) {
        borrow_spans(problem, program->span, program->point);
    }
    if (problem->projection.type->agent_size != 0) {
        return SOFO_OK;
    }
    return sofo_part_apply(context, &problem->projection, view->answered, scales->left);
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
