#include "ratios.h"

#include "base/refusal.h"
#include "base/vector.h"

#define DEFAULT_DEADBAND 1e-9
#define DEFAULT_RANGE 10.0
#define DEFAULT_MEMORY 200.0
/* Forgetting is slower than learning, or an agent that does harm would be retried on most steps. */
#define DRIFT 0.1

SOFO_KERNEL(divide,
            (const sofo_context *context, const sofo_ratios *self, const double *u,
             const double *x),
            (context, self, u, x))
{
    const sofo_ratios ratios = *self;
    const size_t n = context->n_inputs;
#pragma omp simd
    for (size_t i = 0; i < n; ++i) {
        const double deadband = ratios.deadband[i];
        const double mean = ratios.mean[i];
        const bool seen = fabs(u[i]) > fabs(deadband);
        /* Adding 0 or 1 keeps 0 / 0 out without a branch. */
        const double quotient = x[i] / (u[i] + (u[i] == 0.0 ? 1.0 : 0.0));
        const double ratio = sofo_clamp(seen ? quotient : mean, ratios.lower, ratios.upper);
        ratios.latest[i] = deadband < 0.0 ? 1.0 : ratio;
    }
}

void sofo_ratios_recover(const sofo_ratios *ratios, const sofo_context *context,
                         const sofo_view *view)
{
    divide(context, ratios, view->answered, view->x);
    for (size_t i = 0; view->headroom != NULL && i < context->n_inputs; ++i) {
        ratios->latest[i] = sofo_is_capped(view, i) ? 1.0 : ratios->latest[i];
    }
    for (size_t i = 0; view->missing.n_x > 0 && i < context->n_inputs; ++i) {
        if (view->missing.x[i]) {
            ratios->latest[i] = NAN;
        }
    }
}

SOFO_KERNEL(average,
            (const sofo_context *context, const sofo_ratios *self, const double *u, double weight),
            (context, self, u, weight))
{
    const sofo_ratios ratios = *self;
    const size_t n = context->n_inputs;
#pragma omp simd
    for (size_t i = 0; i < n; ++i) {
        const double latest = ratios.latest[i];
        const double mean = ratios.mean[i];
        const bool read = !isnan(latest);
        /* Where nothing is seen the mean drifts back to 1, so that no agent stays stuck at 0. */
        const bool seen = fabs(u[i]) > ratios.deadband[i];
        const double share = read ? (seen ? weight : DRIFT * weight) : 0.0;
        const double surprise = ((read & seen) ? latest : 1.0) - mean;
        const double scatter = share * surprise * surprise;
        ratios.mean[i] = sofo_flush(mean + share * surprise);
        ratios.variance[i] =
            sofo_flush((1.0 - share) * (ratios.variance[i] + (seen ? scatter : 0.0)));
    }
}

static void commit(void *self, sofo_problem *problem, const sofo_view *view)
{
    const sofo_ratios *const ratios = self;
    /* A plain average, in which the initial 1 is a sample, until the memory is full. */
    const double weight =
        sofo_max(1.0 / ((double)problem->context.step + 2.0), ratios->least_weight);
    average(&problem->context, ratios, view->answered, weight);
}

static void sections(void *self, const sofo_problem *problem, const sofo_visitor *visitor)
{
    const sofo_ratios *const ratios = self;
    const size_t n = problem->context.n_inputs;
    const double reach = 2.0 * SOFO_LARGEST_RATIO;
    sofo_visit(visitor, "ratios.mean", ratios->mean, n, -reach, reach, 1.0);
    sofo_visit(visitor, "ratios.variance", ratios->variance, n, 0.0, 4.0 * reach * reach, 0.0);
}

static const sofo_stage_type ratios_type = {
    .commit = commit, .sections = sections, .follows_agents = true, .embedded = true};

void sofo_ratios_init(sofo_stages *stages, sofo_ratios *ratios)
{
    const size_t n = stages->problem.context.n_inputs;
    sofo_fill(n, 1.0, ratios->mean);
    sofo_fill(n, DEFAULT_DEADBAND, ratios->deadband);
    ratios->lower = -DEFAULT_RANGE;
    ratios->upper = DEFAULT_RANGE;
    ratios->least_weight = 1.0 / DEFAULT_MEMORY;
    sofo_stage_install(stages, SOFO_SLOT_RATIOS, &ratios_type, ratios);
}

static sofo_ratios *ratios_of(const sofo_controller *controller)
{
    return sofo_stage_data(sofo_stages_of(controller), SOFO_SLOT_RATIOS);
}

sofo_status sofo_set_compliant_inputs(sofo_controller *controller, const uint8_t *compliant)
{
    SOFO_ENTER(controller, SOFO_IDLE);
    sofo_context *const context = sofo_context_of(controller);
    const sofo_ratios *const ratios = ratios_of(controller);
    for (size_t i = 0; i < context->n_inputs; ++i) {
        const bool complies = compliant != NULL && compliant[i] != 0;
        ratios->deadband[i] = copysign(ratios->deadband[i], complies ? -1.0 : 1.0);
        if (complies) {
            ratios->mean[i] = 1.0;
            ratios->variance[i] = 0.0;
        }
    }
    return SOFO_OK;
}

sofo_status sofo_set_deadband(sofo_controller *controller, const double *deadband)
{
    SOFO_ENTER(controller, SOFO_MEASURING);
    sofo_context *const context = sofo_context_of(controller);
    SOFO_TRY(sofo_check_values(context, "deadband", context->n_inputs, deadband, 0.0, DBL_MAX));
    double *const kept = ratios_of(controller)->deadband;
    for (size_t i = 0; i < context->n_inputs; ++i) {
        const double width = sofo_setting(deadband, NULL, i, DEFAULT_DEADBAND);
        kept[i] = copysign(sofo_max(width, DBL_MIN), kept[i]);
    }
    sofo_problem_of(controller)->outdated = true;
    return SOFO_OK;
}

sofo_status sofo_set_ratio_range(sofo_controller *controller, double lower, double upper)
{
    SOFO_ENTER(controller, SOFO_MEASURING);
    sofo_context *const context = sofo_context_of(controller);
    SOFO_TRY(sofo_check_value(context, "the lowest ratio", lower, -SOFO_LARGEST_RATIO, 1.0));
    SOFO_TRY(sofo_check_value(context, "the highest ratio", upper, 1.0, SOFO_LARGEST_RATIO));
    ratios_of(controller)->lower = lower;
    ratios_of(controller)->upper = upper;
    return SOFO_OK;
}

sofo_status sofo_set_compliance_memory(sofo_controller *controller, double memory)
{
    SOFO_ENTER(controller, SOFO_MEASURING);
    sofo_context *const context = sofo_context_of(controller);
    SOFO_TRY(sofo_check_value(context, "the compliance memory", memory, 1.0, DBL_MAX));
    ratios_of(controller)->least_weight = 1.0 / memory;
    return SOFO_OK;
}
