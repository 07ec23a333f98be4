#include "monitor.h"

#include "allocation.h"
#include "refusal.h"
#include "vector.h"

typedef struct sofo_settling {
    double *tolerances;
    double steps_needed;

    /* The range of each setpoint since one last left its tolerance. */
    double *lowest;
    double *highest;
    double steps;
} sofo_settling;

void sofo_settling_restart(sofo_controller *controller)
{
    sofo_settling *const settling = controller->settling;
    if (settling != NULL) {
        sofo_copy(controller->n_inputs, controller->setpoint, settling->lowest);
        sofo_copy(controller->n_inputs, controller->setpoint, settling->highest);
        settling->steps = 0.0;
    }
}

void sofo_settling_commit(sofo_controller *controller)
{
    sofo_settling *const settling = controller->settling;
    if (settling == NULL) {
        return;
    }
    for (size_t i = 0; i < controller->n_inputs; ++i) {
        settling->lowest[i] = sofo_min(settling->lowest[i], controller->setpoint[i]);
        settling->highest[i] = sofo_max(settling->highest[i], controller->setpoint[i]);
        if (settling->highest[i] - settling->lowest[i] > 2.0 * settling->tolerances[i]) {
            sofo_settling_restart(controller);
            return;
        }
    }
    settling->steps += 1.0;
}

void sofo_settling_state(const sofo_controller *controller, sofo_state *state)
{
    sofo_settling *const settling = controller->settling;
    if (settling != NULL) {
        const size_t n = controller->n_inputs;
        sofo_state_add(state, "settling.lowest", settling->lowest, n, -DBL_MAX, DBL_MAX, NAN);
        sofo_state_add(state, "settling.highest", settling->highest, n, -DBL_MAX, DBL_MAX, NAN);
        sofo_state_add(state, "settling.steps", &settling->steps, 1, 0.0, DBL_MAX, NAN);
    }
}

sofo_status sofo_set_settling(sofo_controller *controller, const double *tolerances, uint64_t steps)
{
    SOFO_ENTER(controller, SOFO_IDLE);
    const size_t n = controller->n_inputs;
    if (tolerances == NULL) {
        sofo_release(&controller->allocator, controller->settling);
        controller->settling = NULL;
        return SOFO_OK;
    }
    SOFO_TRY(sofo_check_values(controller, "tolerances", n, tolerances, 0.0, INFINITY));
    SOFO_TRY(sofo_check_value(controller, "the steps to settle", (double)steps, 1.0, DBL_MAX));
    if (controller->settling == NULL) {
        sofo_settling head = {0};
        const sofo_array arrays[] = {
            SOFO_ARRAY(head.tolerances, n),
            SOFO_ARRAY(head.lowest, n),
            SOFO_ARRAY(head.highest, n),
        };
        void *block;
        SOFO_ALLOCATE(controller, head, arrays, &block);
        controller->settling = block;
    }
    sofo_copy(n, tolerances, controller->settling->tolerances);
    controller->settling->steps_needed = (double)steps;
    sofo_settling_restart(controller);
    return SOFO_OK;
}

sofo_status sofo_get_settled(const sofo_controller *controller, int32_t *settled)
{
    SOFO_ENTER(controller, SOFO_STEPPING);
    SOFO_REQUIRE(controller, settled);
    if (controller->settling == NULL) {
        return SOFO_FAIL(controller, SOFO_ERROR_NOT_CONFIGURED,
                         "say what settled means with sofo_set_settling");
    }
    *settled = controller->settling->steps >= controller->settling->steps_needed;
    return SOFO_OK;
}

sofo_status sofo_get_step_count(const sofo_controller *controller, uint64_t *count)
{
    SOFO_ENTER(controller, SOFO_STEPPING);
    SOFO_REQUIRE(controller, count);
    *count = controller->step;
    return SOFO_OK;
}

sofo_status sofo_get_missing(const sofo_controller *controller, uint8_t *x, uint8_t *y)
{
    SOFO_ENTER(controller, SOFO_STEPPING);
    if (x != NULL) {
        memcpy(x, controller->last_missing.x, controller->n_inputs);
    }
    if (y != NULL) {
        memcpy(y, controller->last_missing.y, controller->n_outputs);
    }
    return SOFO_OK;
}
