#include "base/refusal.h"
#include "stages/learning/learning.h"
#include "stages/predictive/predictive.h"

sofo_status sofo_get_effects(const sofo_controller *controller, double *effects)
{
    SOFO_ENTER(controller, SOFO_IDLE);
    SOFO_REQUIRE(controller, effects);
    sofo_stages *const stages = sofo_stages_of(controller);
    sofo_context *const context = sofo_context_of(controller);
    const sofo_stage *const learning = &stages->slots[SOFO_SLOT_LEARNING];
    if (learning->type != NULL) {
        ((const sofo_learning_type *)learning->type)
            ->compare(learning->data, &stages->problem, effects);
        return SOFO_OK;
    }
    if (sofo_method(stages) != &sofo_predictive_type) {
        return SOFO_FAIL(context, SOFO_ERROR_NOT_CONFIGURED,
                         "effects are measured only by SOFO_METHOD_PREDICTIVE, or while C is "
                         "learnt with sofo_set_learning");
    }
    context->phase = SOFO_STEPPING; /* The fit may call the sensitivity callback. */
    const sofo_status status = sofo_predictive_effects(stages, effects);
    context->phase = SOFO_IDLE;
    return status;
}
