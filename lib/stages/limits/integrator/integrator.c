#include "integrator.h"

#include "base/allocation.h"
#include "base/refusal.h"
#include "stages/limits/integrator/fields.h"
#include "stages/limits/integrator/gains.h"
#include "stages/limits/integrator/pressure.h"
#include "stages/limits/integrator/spread.h"
#include "stages/limits/multipliers.h"
#include "stages/steps/tuning.h"

#define STATE_ARRAYS(state, m)                                                                     \
    SOFO_ARRAY((state).pressure, m), SOFO_ARRAY((state).multiplier, m),                            \
        SOFO_ARRAY((state).accepted, m), SOFO_ARRAY((state).jitter, m),                            \
        SOFO_ARRAY((state).reserve, m), SOFO_ARRAY((state).streak, m),                             \
        SOFO_ARRAY((state).margin, m), SOFO_ARRAY((state).release, m),                             \
        SOFO_ARRAY((state).average, m), SOFO_ARRAY((state).strikes, m)

static void sections(void *self, const sofo_problem *problem, const sofo_visitor *visitor)
{
    const sofo_limit_state *const now = &((const sofo_integrator *)self)->now;
    const size_t m = problem->context.n_outputs;
    const double huge = SOFO_HUGE;
    sofo_visit(visitor, "limits.pressure", now->pressure, m, -huge, huge, 0.0);
    sofo_visit(visitor, "limits.multiplier", now->multiplier, m, -DBL_MAX, DBL_MAX, 0.0);
    sofo_visit(visitor, "limits.accepted", now->accepted, m, -huge, huge, 0.0);
    sofo_visit(visitor, "limits.jitter", now->jitter, m, 0.0, huge, 0.0);
    sofo_visit(visitor, "limits.reserve", now->reserve, m, -1e3 * huge, 1e3 * huge, 0.0);
    /* A start outside the limits says nothing about the margins, so it counts as a long streak. */
    sofo_visit(visitor, "limits.streak", now->streak, m, -huge, SOFO_LONG_STREAK, SOFO_LONG_STREAK);
    sofo_visit(visitor, "limits.margin", now->margin, m, 0.0, huge, 0.0);
    sofo_visit(visitor, "limits.release", now->release, m, SOFO_IDLE_RELEASE, huge,
               SOFO_IDLE_RELEASE);
    sofo_visit(visitor, "limits.average", now->average, m, -2.0 * huge, 2.0 * huge, 0.0);
    sofo_visit(visitor, "limits.strikes", now->strikes, m, 0.0, SOFO_STRIKES_TO_REPORT, 0.0);
}

static void commit(void *self, sofo_problem *problem, const sofo_view *view)
{
    (void)problem;
    (void)view;
    sofo_integrator *const limits = self;
    const sofo_limit_state older = limits->now;
    limits->now = limits->next;
    limits->next = older;
}

static int32_t state_of(const sofo_integrator *limits, double risk, size_t j)
{
    const sofo_limit_state *const now = &limits->now;
    const bool exhausted =
        now->strikes[j] >= SOFO_STRIKES_TO_REPORT ||
        now->reserve[j] >=
            0.9 * SOFO_MOST_RESERVE * sofo_widest_margin(limits->lower[j], limits->upper[j]);
    const bool too_often = risk > 0.0 && -now->streak[j] * risk < 0.5;
    if (sofo_limit_out_of_reach(limits, j) || (exhausted && too_often)) {
        return SOFO_LIMIT_UNMET;
    }
    return now->pressure[j] != 0.0 ? SOFO_LIMIT_BINDING : SOFO_LIMIT_FREE;
}

static sofo_limit_report report(const void *self, const sofo_problem *problem, size_t j)
{
    const sofo_integrator *const limits = self;
    return (sofo_limit_report){state_of(limits, problem->risk, j), limits->now.multiplier[j],
                               limits->now.margin[j]};
}

static const sofo_multipliers_type integrator_type = {
    .stage = {.commit = commit, .sections = sections, .derive = sofo_gains_derive},
    .push = sofo_pressure_push,
    .narrow = sofo_spread_narrow,
    .report = report,
};

sofo_status sofo_integrator_install(sofo_stages *stages, const double *lower, const double *upper)
{
    sofo_context *const context = &stages->problem.context;
    const size_t n = context->n_inputs;
    const size_t m = context->n_outputs;
    SOFO_TRY(sofo_tuning_require(stages));
    sofo_integrator head = {.lower = lower, .upper = upper};
    const sofo_array arrays[] = {
        SOFO_ARRAY(head.gain, m),       SOFO_ARRAY(head.crowd, m),
        STATE_ARRAYS(head.now, m),      STATE_ARRAYS(head.next, m),
        SOFO_ARRAY(head.overflow, m),   SOFO_ARRAY(head.inputs[0], n),
        SOFO_ARRAY(head.inputs[1], n),  SOFO_ARRAY(head.outputs[0], m),
        SOFO_ARRAY(head.outputs[1], m),
    };
    void *block;
    SOFO_ALLOCATE(context, head, arrays, &block);
    sections(block, &stages->problem, &sofo_clearing);
    sofo_stage_install(stages, SOFO_SLOT_MULTIPLIERS, &integrator_type.stage, block);
    stages->problem.outdated = true;
    return SOFO_OK;
}
