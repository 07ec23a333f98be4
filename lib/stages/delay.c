#include "delay.h"

#include "base/allocation.h"
#include "base/refusal.h"
#include "base/vector.h"
#include "stages/setpoint.h"

/* Takes the plant to have always had this setpoint. */
static void fill(const sofo_delay *delay, size_t n, const double *setpoint)
{
    for (size_t row = 0; row < delay->steps; ++row) {
        sofo_copy(n, setpoint, delay->setpoints + row * n);
    }
}

static void commit(void *self, sofo_problem *problem, const sofo_view *view)
{
    sofo_copy(problem->context.n_inputs, view->setpoint,
              sofo_delay_answered(self, &problem->context));
}

static void sections(void *self, const sofo_problem *problem, const sofo_visitor *visitor)
{
    const sofo_delay *const delay = self;
    sofo_visit(visitor, "delay.setpoints", delay->setpoints,
               delay->steps * problem->context.n_inputs, -DBL_MAX, DBL_MAX, NAN);
}

static void rebase(void *self, const sofo_context *context, const double *setpoint)
{
    if (context->step == 0) {
        fill(self, context->n_inputs, setpoint);
    }
}

static double lag(const void *self)
{
    return (double)((const sofo_delay *)self)->steps;
}

static const sofo_stage_type delay_type = {
    .commit = commit, .sections = sections, .rebase = rebase, .lag = lag, .follows_agents = true};

static sofo_status install(sofo_stages *stages, size_t steps)
{
    sofo_context *const context = &stages->problem.context;
    sofo_delay head = {.steps = steps};
    const sofo_array arrays[] = {
        SOFO_ARRAY(head.setpoints, sofo_size_product(steps, context->n_inputs)),
    };
    void *block;
    SOFO_ALLOCATE(context, head, arrays, &block);
    fill(block, context->n_inputs, sofo_setpoint_now(stages));
    sofo_stage_install(stages, SOFO_SLOT_DELAY, &delay_type, block);
    return SOFO_OK;
}

sofo_status sofo_set_delay(sofo_controller *controller, size_t steps)
{
    SOFO_ENTER(controller, SOFO_IDLE);
    sofo_stages *const stages = sofo_stages_of(controller);
    const sofo_delay *const kept = sofo_stage_data(stages, SOFO_SLOT_DELAY);
    if (steps == (kept != NULL ? kept->steps : 0)) {
        return SOFO_OK;
    }
    if (steps > 0) {
        SOFO_TRY(install(stages, steps));
    } else {
        sofo_stage_remove(stages, SOFO_SLOT_DELAY);
    }
    stages->problem.outdated = true;
    return SOFO_OK;
}
