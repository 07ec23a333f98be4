/* The levels as a stage: their settings, and the time since each input switched. */
#include "base/refusal.h"
#include "parts/sets/projection.h"
#include "stages/predictive/levels/selection.h"

#define LONG_AGO 1e15

typedef struct leveller {
    sofo_levels levels; /* first: see sofo_levels_of() */
    sofo_selection selection;
} leveller;

static sofo_status check_company(const sofo_problem *problem, const sofo_view *view)
{
    const char *other = NULL;
    if (problem->projection.type->agent_size == 0) {
        other = "a ball or a projection callback";
    } else if (view->iterate != view->setpoint) {
        other = "a filter or a dither";
    } else if (problem->learner.self != NULL) {
        other = "learning";
    }
    return other == NULL ? SOFO_OK
                         : SOFO_FAIL(&problem->context, SOFO_ERROR_CONFLICT,
                                     "levels do not work with %s", other);
}

static sofo_status choose(void *data, const sofo_view *view, sofo_workspace *work, double *discs,
                          sofo_budget *budget)
{
    leveller *const self = data;
    SOFO_TRY(check_company(work->problem, view));
    return sofo_select(&self->selection, &self->levels, view, work, discs, budget);
}

static void commit(void *data, sofo_problem *problem, const sofo_view *view)
{
    const sofo_levels *const levels = data;
    for (size_t i = 0; i < problem->context.n_inputs; ++i) {
        const double before = view->setpoint[i];
        const double after = view->next[i];
        const bool switched =
            sofo_starts_and_stops(levels, i)
                ? (before > 0.0) != (after > 0.0) || (before < 0.0) != (after < 0.0)
                : fabs(after - before) > 0.5 * levels->increment[i];
        levels->since[i] = switched ? 1.0 : sofo_min(levels->since[i] + 1.0, LONG_AGO);
    }
}

static void sections(void *data, const sofo_problem *problem, const sofo_visitor *visitor)
{
    sofo_visit(visitor, "levels.since", ((const sofo_levels *)data)->since,
               problem->context.n_inputs, 0.0, LONG_AGO, LONG_AGO);
}

static const sofo_levels_type levels_type = {
    .stage = {.commit = commit, .sections = sections},
    .choose = choose,
};
static const sofo_stage_type idle_type = {0};

static sofo_status prepare(sofo_stages *stages, leveller **self)
{
    *self = sofo_stage_data(stages, SOFO_SLOT_LEVELS);
    if (*self == NULL) {
        sofo_context *const context = &stages->problem.context;
        const size_t n = context->n_inputs;
        leveller head = {0};
        const sofo_array arrays[] = {
            SOFO_ARRAY(head.levels.least, n),
            SOFO_ARRAY(head.levels.increment, n),
            SOFO_ARRAY(head.levels.dwell, n),
            SOFO_ARRAY(head.levels.since, n),
            SOFO_SELECTION_ARRAYS(head.selection, n, context->n_outputs),
        };
        void *block;
        SOFO_ALLOCATE(context, head, arrays, &block);
        sofo_stage_install(stages, SOFO_SLOT_LEVELS, &idle_type, block);
        *self = block;
    }
    return SOFO_OK;
}

sofo_status sofo_set_levels(sofo_controller *controller, const double *least,
                            const double *increment)
{
    SOFO_ENTER(controller, SOFO_IDLE);
    sofo_stages *const stages = sofo_stages_of(controller);
    const sofo_context *const context = sofo_context_of(controller);
    const size_t n = context->n_inputs;
    const bool on = least != NULL || increment != NULL;
    SOFO_TRY(sofo_check_values(context, "least", n, least, 0.0, DBL_MAX));
    SOFO_TRY(sofo_check_values(context, "increment", n, increment, 0.0, DBL_MAX));
    if (!on && sofo_levels_of(stages) == NULL) {
        return SOFO_OK;
    }
    leveller *self;
    SOFO_TRY(prepare(stages, &self));
    for (size_t i = 0; i < n; ++i) {
        self->levels.least[i] = sofo_setting(least, NULL, i, 0.0);
        self->levels.increment[i] = sofo_setting(increment, NULL, i, 0.0);
    }
    if (sofo_levels_of(stages) == NULL) {
        sections(self, &stages->problem, &sofo_clearing);
    }
    sofo_stage_install(stages, SOFO_SLOT_LEVELS, on ? &levels_type.stage : &idle_type, self);
    return SOFO_OK;
}

sofo_status sofo_set_dwell(sofo_controller *controller, const size_t *steps)
{
    SOFO_ENTER(controller, SOFO_IDLE);
    sofo_stages *const stages = sofo_stages_of(controller);
    if (steps == NULL && sofo_stage_data(stages, SOFO_SLOT_LEVELS) == NULL) {
        return SOFO_OK;
    }
    leveller *self;
    SOFO_TRY(prepare(stages, &self));
    for (size_t i = 0; i < stages->problem.context.n_inputs; ++i) {
        self->levels.dwell[i] = steps != NULL ? sofo_min((double)steps[i], LONG_AGO) : 0.0;
    }
    return SOFO_OK;
}
