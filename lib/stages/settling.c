/* The watch on whether the loop has settled. */
#include "base/allocation.h"
#include "base/refusal.h"
#include "base/vector.h"
#include "stages/setpoint.h"
#include "stages/stage.h"

typedef struct sofo_settling {
    double *tolerances;
    double steps_needed;

    /* The range of each setpoint since one last left its tolerance. */
    double *lowest;
    double *highest;
    double steps;
} sofo_settling;

static void rebase(void *self, const sofo_context *context, const double *setpoint)
{
    sofo_settling *const settling = self;
    sofo_copy(context->n_inputs, setpoint, settling->lowest);
    sofo_copy(context->n_inputs, setpoint, settling->highest);
    settling->steps = 0.0;
}

static void commit(void *self, sofo_problem *problem, const sofo_view *view)
{
    sofo_settling *const settling = self;
    for (size_t i = 0; i < problem->context.n_inputs; ++i) {
        settling->lowest[i] = sofo_min(settling->lowest[i], view->next[i]);
        settling->highest[i] = sofo_max(settling->highest[i], view->next[i]);
        if (settling->highest[i] - settling->lowest[i] > 2.0 * settling->tolerances[i]) {
            rebase(settling, &problem->context, view->next);
            return;
        }
    }
    settling->steps += 1.0;
}

static void sections(void *self, const sofo_problem *problem, const sofo_visitor *visitor)
{
    sofo_settling *const settling = self;
    const size_t n = problem->context.n_inputs;
    sofo_visit(visitor, "settling.lowest", settling->lowest, n, -DBL_MAX, DBL_MAX, NAN);
    sofo_visit(visitor, "settling.highest", settling->highest, n, -DBL_MAX, DBL_MAX, NAN);
    sofo_visit(visitor, "settling.steps", &settling->steps, 1, 0.0, DBL_MAX, NAN);
}

static const sofo_stage_type settling_type = {
    .commit = commit, .sections = sections, .rebase = rebase};

sofo_status sofo_set_settling(sofo_controller *controller, const double *tolerances, uint64_t steps)
{
    SOFO_ENTER(controller, SOFO_IDLE);
    sofo_stages *const stages = sofo_stages_of(controller);
    sofo_context *const context = sofo_context_of(controller);
    const size_t n = context->n_inputs;
    if (tolerances == NULL) {
        sofo_stage_remove(stages, SOFO_SLOT_SETTLING);
        return SOFO_OK;
    }
    SOFO_TRY(sofo_check_values(context, "tolerances", n, tolerances, 0.0, INFINITY));
    SOFO_TRY(sofo_check_value(context, "the steps to settle", (double)steps, 1.0, DBL_MAX));
    if (sofo_stage_data(stages, SOFO_SLOT_SETTLING) == NULL) {
        sofo_settling head = {0};
        const sofo_array arrays[] = {
            SOFO_ARRAY(head.tolerances, n),
            SOFO_ARRAY(head.lowest, n),
            SOFO_ARRAY(head.highest, n),
        };
        void *block;
        SOFO_ALLOCATE(context, head, arrays, &block);
        sofo_stage_install(stages, SOFO_SLOT_SETTLING, &settling_type, block);
    }
    sofo_settling *const settling = sofo_stage_data(stages, SOFO_SLOT_SETTLING);
    sofo_copy(n, tolerances, settling->tolerances);
    settling->steps_needed = (double)steps;
    rebase(settling, context, sofo_setpoint_now(stages));
    return SOFO_OK;
}

sofo_status sofo_get_settled(const sofo_controller *controller, int32_t *settled)
{
    SOFO_ENTER(controller, SOFO_STEPPING);
    SOFO_REQUIRE(controller, settled);
    const sofo_stages *const stages = sofo_stages_of(controller);
    const sofo_context *const context = sofo_context_of(controller);
    const sofo_settling *const settling = sofo_stage_data(stages, SOFO_SLOT_SETTLING);
    if (settling == NULL) {
        return SOFO_FAIL(context, SOFO_ERROR_NOT_CONFIGURED,
                         "say what settled means with sofo_set_settling");
    }
    *settled = settling->steps >= settling->steps_needed;
    return SOFO_OK;
}
