/* The reports on the limits and on compliance, from whatever the method steers by. */
#include "base/refusal.h"
#include "base/vector.h"
#include "stages/methods/method.h"
#include "stages/ratios.h"

static sofo_limit_report report_on(const sofo_stages *stages, size_t output)
{
    const sofo_method_type *const method = sofo_method(stages);
    if (method->plan != NULL) {
        return method->report(sofo_stage_data(stages, SOFO_SLOT_METHOD), &stages->problem, output);
    }
    const sofo_multipliers_type *const type = sofo_multipliers(stages);
    if (type == NULL) {
        return (sofo_limit_report){.state = SOFO_LIMIT_FREE};
    }
    return type->report(sofo_stage_data(stages, SOFO_SLOT_MULTIPLIERS), &stages->problem, output);
}

sofo_status sofo_get_limit_report(const sofo_controller *controller, int32_t *states,
                                  double *multipliers, double *margins)
{
    SOFO_ENTER(controller, SOFO_STEPPING);
    const sofo_stages *const stages = sofo_stages_of(controller);
    for (size_t j = 0; j < stages->problem.context.n_outputs; ++j) {
        const sofo_limit_report report = report_on(stages, j);
        if (states != NULL) {
            states[j] = report.state;
        }
        if (multipliers != NULL) {
            multipliers[j] = report.multiplier;
        }
        if (margins != NULL) {
            margins[j] = report.margin;
        }
    }
    return SOFO_OK;
}

sofo_status sofo_get_compliance(const sofo_controller *controller, double *mean, double *spread)
{
    SOFO_ENTER(controller, SOFO_STEPPING);
    const sofo_stages *const stages = sofo_stages_of(controller);
    const sofo_method_type *const method = sofo_method(stages);
    const sofo_ratios *const ratios = sofo_stage_data(stages, SOFO_SLOT_RATIOS);
    for (size_t i = 0; i < stages->problem.context.n_inputs; ++i) {
        double share = ratios->mean[i];
        double variance = ratios->variance[i];
        if (method->plan != NULL) {
            method->compliance(sofo_stage_data(stages, SOFO_SLOT_METHOD), &stages->problem, i,
                               &share, &variance);
        }
        if (mean != NULL) {
            mean[i] = share;
        }
        if (spread != NULL) {
            spread[i] = sqrt(variance);
        }
    }
    return SOFO_OK;
}
