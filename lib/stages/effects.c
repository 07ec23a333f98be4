#include "base/refusal.h"

sofo_status sofo_get_effects(const sofo_controller *controller, double *effects)
{
    SOFO_ENTER(controller, SOFO_STEPPING);
    SOFO_REQUIRE(controller, effects);
    return SOFO_FAIL(sofo_context_of(controller), SOFO_ERROR_NOT_CONFIGURED,
                     "this method does not measure effects");
}
