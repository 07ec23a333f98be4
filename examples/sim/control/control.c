#include "control/control.h"

#include <math.h>

const char *control_key(int controller)
{
    static const char *const keys[] = {"none", "droop",    "hindsight", "dofo",
                                       "sofo", "denoised", "predictive"};
    return keys[controller];
}

const char *control_title(int controller)
{
    static const char *const titles[] = {"uncontrolled", "droop",    "hindsight", "D-OFO",
                                         "S-OFO",        "denoised", "predictive"};
    return titles[controller];
}

static bool ask_for_everything(sim_control *control, sim_plant *plant, feeder_error *error)
{
    (void)error;
    (void)control;
    const sim_scenario *scenario = plant->scenario;
    for (size_t i = 0; i < scenario->n_units; i++) {
        plant->asked[2 * i] = fmin(scenario->available[plant->step], scenario->rating);
        plant->asked[2 * i + 1] = 0;
    }
    return true;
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
    case CONTROL_HINDSIGHT:
        return hindsight_create(scenario, error);
    default:
        return ofo_create(scenario, models, variant, run, error);
    }
}
