#include "delay.h"

#include "allocation.h"
#include "refusal.h"
#include "tuning.h"
#include "vector.h"

void sofo_delay_restart(sofo_controller *controller)
{
    const size_t n = controller->n_inputs;
    for (size_t row = 0; row < controller->delay; ++row) {
        sofo_copy(n, controller->setpoint, controller->history->setpoints + row * n);
    }
}

void sofo_delay_commit(sofo_controller *controller)
{
    if (controller->delay > 0) {
        sofo_copy(controller->n_inputs, controller->setpoint, sofo_delay_answered(controller));
    }
}

void sofo_delay_state(const sofo_controller *controller, sofo_state *state)
{
    if (controller->delay > 0) {
        sofo_state_add(state, "delay.setpoints", controller->history->setpoints,
                       controller->delay * controller->n_inputs, -DBL_MAX, DBL_MAX, NAN);
    }
}

sofo_status sofo_set_delay(sofo_controller *controller, size_t steps)
{
    SOFO_ENTER(controller, SOFO_IDLE);
    if (steps == controller->delay) {
        return SOFO_OK;
    }
    void *block = NULL;
    if (steps > 0) {
        sofo_history head = {0};
        const sofo_array arrays[] = {
            SOFO_ARRAY(head.setpoints, sofo_size_product(steps, controller->n_inputs)),
        };
        SOFO_ALLOCATE(controller, head, arrays, &block);
    }
    sofo_release(&controller->allocator, controller->history);
    controller->history = block;
    controller->delay = steps;
    sofo_delay_restart(controller);
    sofo_tuning_outdate(controller);
    return SOFO_OK;
}
