#include "state.h"

#include "delay.h"
#include "learning.h"
#include "limits/multipliers.h"
#include "monitor.h"
#include "ratios.h"
#include "refusal.h"
#include "shaping.h"
#include "tuning.h"
#include "vector.h"

static void add_flags(sofo_state *state, const char *name, uint8_t *flags, size_t count)
{
    state->sections[state->n_sections++] = (sofo_section){name, NULL, flags, count, 0.0, 1.0, 0.0};
}

void sofo_state_list(const sofo_controller *controller, sofo_state *state)
{
    const size_t n = controller->n_inputs;
    const size_t m = controller->n_outputs;
    state->n_sections = 0;
    sofo_state_add(state, "setpoint", controller->setpoint, n, -DBL_MAX, DBL_MAX, NAN);
    sofo_state_add(state, "readings.y", controller->last_y, m, -DBL_MAX, DBL_MAX, 0.0);
    add_flags(state, "missing.x", controller->last_missing.x, n);
    add_flags(state, "missing.y", controller->last_missing.y, m);
    sofo_ratios_state(controller, state);
    sofo_delay_state(controller, state);
    sofo_limits_state(controller, state);
    sofo_learning_state(controller, state);
    sofo_shaping_state(controller, state);
    sofo_settling_state(controller, state);
}

void sofo_state_clear(const sofo_state *state)
{
    for (size_t k = 0; k < state->n_sections; ++k) {
        const sofo_section *const section = &state->sections[k];
        if (section->flags != NULL) {
            memset(section->flags, 0, section->count);
        } else if (!isnan(section->initial)) {
            sofo_fill(section->count, section->initial, section->values);
        }
    }
}

static size_t count_flags(size_t n, const uint8_t *flags)
{
    size_t count = 0;
    for (size_t i = 0; i < n; ++i) {
        count += flags[i];
    }
    return count;
}

void sofo_state_changed(sofo_controller *controller)
{
    sofo_missing *const missing = &controller->last_missing;
    missing->n_x = count_flags(controller->n_inputs, missing->x);
    missing->n_y = count_flags(controller->n_outputs, missing->y);
    sofo_tuning_outdate(controller);
}

sofo_status sofo_reset(sofo_controller *controller)
{
    SOFO_ENTER(controller, SOFO_IDLE);
    sofo_state state;
    sofo_state_list(controller, &state);
    sofo_state_clear(&state);
    sofo_delay_restart(controller);
    sofo_learning_restart(controller);
    sofo_shaping_restart(controller);
    sofo_settling_restart(controller);
    controller->step = 0;
    sofo_state_changed(controller);
    return SOFO_OK;
}
