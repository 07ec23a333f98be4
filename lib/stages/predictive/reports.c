/* What the predictive method reports: the estimates that its last step used. */
#include "base/refusal.h"
#include "stages/methods/method.h"
#include "stages/predictive/predictor.h"

static sofo_status find_predictor(const sofo_stages *stages, const char *what,
                                  const sofo_predictor **self)
{
    *self = sofo_stage_data(stages, SOFO_SLOT_METHOD);
    return sofo_method(stages)->plan != NULL
               ? SOFO_OK
               : SOFO_FAIL(&stages->problem.context, SOFO_ERROR_NOT_CONFIGURED,
                           "only SOFO_METHOD_PREDICTIVE keeps a model of the %s", what);
}

static void put(double *values, size_t at, double value)
{
    if (values != NULL) {
        values[at] = value;
    }
}

static void put_steps(size_t *values, size_t at, double steps)
{
    if (values != NULL) {
        values[at] = (size_t)sofo_min(steps, UINT32_MAX);
    }
}

sofo_status sofo_get_meter_report(const sofo_controller *controller, int32_t *states,
                                  double *estimates, double *deviations, double *gains,
                                  size_t *lags, size_t *ages)
{
    SOFO_ENTER(controller, SOFO_STEPPING);
    const sofo_stages *const stages = sofo_stages_of(controller);
    const sofo_output_delays *const delays = sofo_stage_data(stages, SOFO_SLOT_OUTPUT_DELAYS);
    const sofo_predictor *self;
    SOFO_TRY(find_predictor(stages, "meters", &self));
    for (size_t j = 0; j < stages->problem.context.n_outputs; ++j) {
        const sofo_observer *const meter = &self->meters.now[j];
        if (states != NULL) {
            states[j] = sofo_is_lost(stages, self->meters.now, j) ? SOFO_METER_LOST : meter->state;
        }
        put(estimates, j, meter->known ? meter->y : NAN);
        put(deviations, j, meter->known ? sofo_observer_deviation(meter) : INFINITY);
        put(gains, j, meter->gain);
        put_steps(lags, j, sofo_total_lag(meter, delays, j));
        put_steps(ages, j, meter->age);
    }
    return SOFO_OK;
}

static int32_t state_of(const sofo_actuator *agent)
{
    if (agent->unread) {
        return SOFO_AGENT_UNREAD;
    }
    if (agent->refuses != SOFO_REFUSES_NOTHING && (agent->waited > 0.0 || agent->asked == 0.0)) {
        return SOFO_AGENT_IDLE;
    }
    return agent->held ? SOFO_AGENT_SATURATED : SOFO_AGENT_FOLLOWING;
}

sofo_status sofo_get_agent_report(const sofo_controller *controller, int32_t *states,
                                  double *estimates, double *shortfalls)
{
    SOFO_ENTER(controller, SOFO_STEPPING);
    const sofo_stages *const stages = sofo_stages_of(controller);
    const sofo_predictor *self;
    SOFO_TRY(find_predictor(stages, "agents", &self));
    for (size_t i = 0; i < stages->problem.context.n_inputs; ++i) {
        const sofo_actuator *const agent = &self->agents.now[i];
        if (states != NULL) {
            states[i] = state_of(agent);
        }
        put(estimates, i, agent->x);
        put(shortfalls, i, agent->gap);
    }
    return SOFO_OK;
}

sofo_status sofo_get_work(const sofo_controller *controller, size_t *rounds, int32_t *finished)
{
    SOFO_ENTER(controller, SOFO_STEPPING);
    const sofo_stages *const stages = sofo_stages_of(controller);
    sofo_ending ending = {.finished = true};
    if (sofo_method(stages)->plan != NULL) {
        const sofo_predictor *const self = sofo_stage_data(stages, SOFO_SLOT_METHOD);
        ending = sofo_outcome_of_work(&self->outcome);
    }
    if (rounds != NULL) {
        *rounds = ending.rounds;
    }
    if (finished != NULL) {
        *finished = ending.finished;
    }
    return SOFO_OK;
}
