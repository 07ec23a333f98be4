/*
 * Step sizes from curvature. For any positive s, the diagonal D = (|H| s) / s lies above H
 * (Gershgorin), also when readings are missing. With s = diag(H)^(-1/2) the bound does not depend
 * on any agent's units. A step of speed / D then removes at most `speed` of any error.
 */
#include "tuning.h"

#include "base/allocation.h"
#include "base/refusal.h"
#include "parts/sensitivities/sensitivity.h"
#include "parts/sets/projection.h"

/* The share of the stability limit that is used. The rest absorbs errors in C, and the limits. */
#define SAFETY 0.25
/* With a fixed step, limits act at least this share of the automatic speed. */
#define LEAST_SHARE (1.0 / 32.0)
#define PI 3.14159265358979323846

typedef struct tuner {
    sofo_tuning tuning;

    /* By sofo_set_curvature(). */
    bool inputs_stated;
    bool outputs_stated;
    double *stated_inputs;
    double *stated_outputs;

    /* Scratch. */
    double *inputs;
    double *outputs;
} tuner;

static const sofo_stage_type tuning_type = {0};

sofo_status sofo_tuning_require(sofo_stages *stages)
{
    if (sofo_stage_data(stages, SOFO_SLOT_TUNING) != NULL) {
        return SOFO_OK;
    }
    sofo_context *const context = &stages->problem.context;
    const size_t n = context->n_inputs;
    const size_t m = context->n_outputs;
    tuner head = {0};
    const sofo_array arrays[] = {
        SOFO_ARRAY(head.tuning.of_inputs, n), SOFO_ARRAY(head.tuning.of_outputs, m),
        SOFO_ARRAY(head.tuning.diagonal, n),  SOFO_ARRAY(head.tuning.alphas, n),
        SOFO_ARRAY(head.tuning.bound, n),     SOFO_ARRAY(head.stated_inputs, n),
        SOFO_ARRAY(head.stated_outputs, m),   SOFO_ARRAY(head.inputs, n),
        SOFO_ARRAY(head.outputs, m),
    };
    void *block;
    SOFO_ALLOCATE(context, head, arrays, &block);
    sofo_stage_install(stages, SOFO_SLOT_TUNING, &tuning_type, block);
    return SOFO_OK;
}

sofo_status sofo_set_curvature(sofo_controller *controller, const double *of_inputs,
                               const double *of_outputs)
{
    SOFO_ENTER(controller, SOFO_MEASURING);
    sofo_stages *const stages = sofo_stages_of(controller);
    sofo_context *const context = sofo_context_of(controller);
    const size_t n = context->n_inputs;
    const size_t m = context->n_outputs;
    SOFO_TRY(sofo_check_values(context, "of_inputs", n, of_inputs, 0.0, DBL_MAX));
    SOFO_TRY(sofo_check_values(context, "of_outputs", m, of_outputs, 0.0, DBL_MAX));
    SOFO_TRY(sofo_tuning_require(stages));
    tuner *const self = sofo_stage_data(stages, SOFO_SLOT_TUNING);
    sofo_copy(n, of_inputs, self->stated_inputs);
    sofo_copy(m, of_outputs, self->stated_outputs);
    self->inputs_stated |= of_inputs != NULL;
    self->outputs_stated |= of_outputs != NULL;
    stages->problem.outdated = true;
    return SOFO_OK;
}

/* e <- e - a * (e of `lag` steps ago) is stable for a < 2 sin(pi / (4 lag + 2)). */
static double safe_speed(double lag)
{
    /* A series for the sine, from below, since libm's last bit differs between platforms. */
    const double angle = PI / (4.0 * lag + 2.0);
    const double square = angle * angle;
    const double sine =
        angle * (1.0 - square / 6.0 * (1.0 - square / 20.0 * (1.0 - square / 42.0)));
    return SAFETY * 2.0 * sine;
}

/* Copies a cost's curvature to `out`, and says whether it is known. */
static bool find_curvature(const sofo_part *cost, const double *stated, double *out)
{
    sofo_clear(cost->size, out);
    if (cost->type == &sofo_zero_type || cost->size == 0) {
        return true;
    }
    const double *const known = cost->curvature != NULL ? cost->curvature : stated;
    sofo_copy(cost->size, known, out);
    return known != NULL;
}

sofo_status sofo_tuning_diagonal(const sofo_tuning *tuning, sofo_problem *problem,
                                 const double *of_outputs, double *diagonal)
{
    const sofo_context *const context = &problem->context;
    SOFO_TRY(sofo_multiply(problem, SOFO_TRANSPOSED, SOFO_SQUARED, of_outputs, diagonal));
    sofo_add(context, context->n_inputs, tuning->of_inputs, diagonal);
    return sofo_check_overflow(context, "the curvature of input", context->n_inputs, diagonal);
}

/* Writes D, the same for all inputs of an agent. */
static sofo_status bound_curvature(const tuner *self, sofo_problem *problem, double *bound)
{
    sofo_context *const context = &problem->context;
    const sofo_tuning *const tuning = &self->tuning;
    const size_t n = context->n_inputs;
    double *const scales = self->inputs;
    double *const outputs = self->outputs;
    sofo_copy(n, tuning->diagonal, scales);
    sofo_agents_take_largest(problem, scales);
    for (size_t i = 0; i < n; ++i) {
        scales[i] = scales[i] > 0.0 ? 1.0 / sqrt(scales[i] + problem->eta) : 0.0;
    }
    SOFO_TRY(sofo_multiply(problem, SOFO_FORWARD, SOFO_ABSOLUTE, scales, outputs));
    for (size_t j = 0; j < context->n_outputs; ++j) {
        outputs[j] *= tuning->of_outputs[j];
    }
    SOFO_TRY(sofo_multiply(problem, SOFO_TRANSPOSED, SOFO_ABSOLUTE, outputs, bound));
    for (size_t i = 0; i < n; ++i) {
        const double coupling = scales[i] > 0.0 ? bound[i] / scales[i] : 0.0;
        bound[i] = sofo_flush(tuning->of_inputs[i] + problem->eta + coupling);
    }
    SOFO_TRY(sofo_check_overflow(context, "the curvature of input", n, bound));
    sofo_agents_take_largest(problem, bound);
    return SOFO_OK;
}

static sofo_status derive_steps(tuner *self, sofo_problem *problem, double alpha,
                                bool curvature_known)
{
    sofo_tuning *const tuning = &self->tuning;
    const size_t n = problem->context.n_inputs;
    double *const bound = tuning->bound;
    double steepest = 0.0;
    tuning->known = curvature_known;
    tuning->fixed_alpha = alpha;
    if (!curvature_known) {
        sofo_clear(n, tuning->diagonal);
        sofo_clear(n, bound);
    } else {
        SOFO_TRY(sofo_tuning_diagonal(tuning, problem, tuning->of_outputs, tuning->diagonal));
        SOFO_TRY(bound_curvature(self, problem, bound));
        for (size_t i = 0; i < n; ++i) {
            steepest = sofo_max(steepest, bound[i]);
        }
    }
    const double safe = safe_speed(tuning->lag);
    tuning->speed = safe;
    if (alpha == 0.0) {
        /* Any step is stable where there is no curvature: such an agent takes the others' least. */
        const double fallback = steepest > 0.0 ? steepest : 1.0;
        for (size_t i = 0; i < n; ++i) {
            tuning->alphas[i] = safe / (bound[i] > 0.0 ? bound[i] : fallback);
        }
    } else {
        sofo_fill(n, alpha, tuning->alphas);
        if (steepest > 0.0) {
            tuning->speed = sofo_clamp(alpha * steepest, LEAST_SHARE * safe, safe);
        }
    }
    return SOFO_OK;
}

sofo_status sofo_tuning_derive(sofo_stages *stages, double alpha, sofo_demand demand)
{
    sofo_problem *const problem = &stages->problem;
    tuner *const self = sofo_stage_data(stages, SOFO_SLOT_TUNING);
    const bool inputs_known =
        find_curvature(&problem->input_cost, self->inputs_stated ? self->stated_inputs : NULL,
                       self->tuning.of_inputs);
    const bool outputs_known =
        find_curvature(&problem->output_cost, self->outputs_stated ? self->stated_outputs : NULL,
                       self->tuning.of_outputs);
    if (demand.needs_curvature != NULL && !(inputs_known && outputs_known)) {
        return SOFO_FAIL(&problem->context, SOFO_ERROR_NOT_CONFIGURED,
                         "%s the curvature of the %s gradient callback: state it with "
                         "sofo_set_curvature",
                         demand.needs_curvature, inputs_known ? "output" : "input");
    }
    self->tuning.lag = demand.lag;
    return derive_steps(self, problem, alpha, inputs_known && outputs_known);
}

/* Writes each ratio's mean square, or 1 if that is more, and says whether any is above 1. */
SOFO_KERNEL(find_excess,
            (const sofo_context *context, const sofo_moments *moments, double *excess, bool *any),
            (context, moments, excess, any))
{
    const sofo_moments ratios = *moments;
    const size_t n = context->n_inputs;
    uint64_t above = 0;
#pragma omp simd reduction(| : above)
    for (size_t i = 0; i < n; ++i) {
        const double square = ratios.mean[i] * ratios.mean[i] + ratios.variance[i];
        excess[i] = sofo_max(square, 1.0);
        above |= sofo_bits(square > 1.0 ? 1.0 : 0.0);
    }
    *any = above != 0;
}

/* An agent that does more than it is told steepens the cost by its ratio's square. */
const double *sofo_tuning_step_sizes(const sofo_stages *stages, sofo_moments moments)
{
    const sofo_problem *const problem = &stages->problem;
    const tuner *const self = sofo_stage_data(stages, SOFO_SLOT_TUNING);
    double *const now = self->inputs;
    bool any;
    find_excess(&problem->context, &moments, now, &any);
    if (!any) {
        return self->tuning.alphas;
    }
    sofo_agents_take_largest(problem, now);
    for (size_t i = 0; i < problem->context.n_inputs; ++i) {
        now[i] = self->tuning.alphas[i] / now[i];
    }
    return now;
}
