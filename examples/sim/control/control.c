#include "control/control.h"

#include <math.h>

const char *control_key(int controller)
{
    static const char *const keys[] = {"none", "droop", "dofo", "sofo", "denoised"};
    return keys[controller];
}

const char *control_title(int controller)
{
    static const char *const titles[] = {"uncontrolled", "droop", "D-OFO", "S-OFO", "denoised"};
    return titles[controller];
}

static void ask_for_everything(sim_control *control, size_t step, sim_plant *plant)
{
    (void)control;
    const sim_scenario *scenario = plant->scenario;
    for (size_t i = 0; i < scenario->n_units; i++) {
        plant->asked[2 * i] = fmin(scenario->available[step], scenario->rating);
        plant->asked[2 * i + 1] = 0;
    }
}

static void destroy_nothing(sim_control *control)
{
    (void)control;
}

sim_control *control_create(const sim_scenario *scenario, const sim_models *models,
                            const sim_variant *variant, uint64_t run, feeder_error *error)
{
    static sim_control none = {.ask = ask_for_everything, .destroy = destroy_nothing};
    switch (variant->controller) {
    case CONTROL_NONE:
        return &none;
    case CONTROL_DROOP:
        return droop_create(scenario, run, error);
    default:
        return ofo_create(scenario, models, variant, run, error);
    }
}
