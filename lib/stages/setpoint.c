#include "setpoint.h"

#include "base/refusal.h"
#include "base/vector.h"

static void commit(void *self, sofo_problem *problem, const sofo_view *view)
{
    (void)problem;
    (void)view;
    sofo_setpoint *const setpoint = self;
    sofo_swap(&setpoint->now, &setpoint->next);
}

static void sections(void *self, const sofo_problem *problem, const sofo_visitor *visitor)
{
    const sofo_setpoint *const setpoint = self;
    sofo_visit(visitor, "setpoint", setpoint->now, problem->context.n_inputs, -DBL_MAX, DBL_MAX,
               NAN);
}

static const sofo_stage_type setpoint_type = {
    .commit = commit, .sections = sections, .follows_agents = true, .embedded = true};

void sofo_setpoint_init(sofo_stages *stages, sofo_setpoint *setpoint)
{
    sofo_stage_install(stages, SOFO_SLOT_SETPOINT, &setpoint_type, setpoint);
}

sofo_status sofo_set_setpoint(sofo_controller *controller, const double *u)
{
    SOFO_ENTER(controller, SOFO_IDLE);
    SOFO_REQUIRE(controller, u);
    sofo_stages *const stages = sofo_stages_of(controller);
    sofo_context *const context = sofo_context_of(controller);
    SOFO_TRY(sofo_check_finite(context, "u", context->n_inputs, u));
    sofo_copy(context->n_inputs, u, sofo_setpoint_now(stages));
    sofo_stages_rebase(stages, sofo_setpoint_now(stages));
    return SOFO_OK;
}

sofo_status sofo_get_setpoint(const sofo_controller *controller, double *u)
{
    SOFO_ENTER(controller, SOFO_STEPPING);
    SOFO_REQUIRE(controller, u);
    const sofo_stages *const stages = sofo_stages_of(controller);
    sofo_copy(stages->problem.context.n_inputs, sofo_setpoint_now(stages), u);
    return SOFO_OK;
}
