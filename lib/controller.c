/* The controller's life. */
#include "handle.h"

#include "base/allocation.h"
#include "base/refusal.h"
#include "stages/methods/method.h"

#include <stdlib.h>

static void *system_allocate(void *user, size_t size)
{
    (void)user;
    return malloc(size);
}

static void system_release(void *user, void *block)
{
    (void)user;
    free(block);
}

sofo_status sofo_create(size_t n_inputs, size_t n_outputs, sofo_controller **controller)
{
    return sofo_create_with_allocator(n_inputs, n_outputs, system_allocate, system_release, NULL,
                                      controller);
}

static sofo_status allocate_controller(size_t n, size_t m, sofo_allocator allocator, void **block)
{
    sofo_controller head = {0};
    head.stages.problem.context = (sofo_context){
        .n_inputs = n,
        .n_outputs = m,
        .backends = sofo_available_backends(),
        .allocator = allocator,
    };
    const sofo_array arrays[] = {
        SOFO_SETPOINT_ARRAYS(head.setpoint, n), SOFO_READINGS_ARRAYS(head.readings, n, m),
        SOFO_RATIOS_ARRAYS(head.ratios, n),     SOFO_ARRAY(head.output_gradient, m),
        SOFO_ARRAY(head.gradient, n),
    };
    return sofo_allocate_with(&allocator, &head, sizeof head, arrays, SOFO_LENGTH(arrays), block);
}

static void init(sofo_controller *controller)
{
    sofo_stages *const stages = &controller->stages;
    sofo_problem_init(&stages->problem);
    sofo_setpoint_init(stages, &controller->setpoint);
    sofo_readings_init(stages, &controller->readings);
    sofo_ratios_init(stages, &controller->ratios);
    sofo_step_size_init(stages, &controller->step_size);
    sofo_stage_install(stages, SOFO_SLOT_METHOD, &sofo_stochastic_type.stage, NULL);
}

sofo_status sofo_create_with_allocator(size_t n_inputs, size_t n_outputs, sofo_allocate_fn allocate,
                                       sofo_release_fn release, void *user,
                                       sofo_controller **controller)
{
    if (controller == NULL) {
        return SOFO_ERROR_ARGUMENT;
    }
    *controller = NULL;
    if (n_inputs == 0 || allocate == NULL || release == NULL) {
        return SOFO_ERROR_ARGUMENT;
    }
    /* CBLAS takes its sizes as int. */
    if (n_inputs > INT32_MAX || n_outputs > INT32_MAX) {
        return SOFO_ERROR_SIZE;
    }
    void *block;
    SOFO_TRY(allocate_controller(n_inputs, n_outputs, (sofo_allocator){allocate, release, user},
                                 &block));
    *controller = block;
    init(*controller);
    return SOFO_OK;
}

void sofo_destroy(sofo_controller *controller)
{
    if (sofo_enter(controller, SOFO_IDLE, __func__) != SOFO_OK) {
        return;
    }
    const sofo_allocator allocator = sofo_context_of(controller)->allocator;
    sofo_problem_release(&controller->stages.problem);
    sofo_stages_release(&controller->stages);
    sofo_release(&allocator, controller);
}

sofo_status sofo_reset(sofo_controller *controller)
{
    SOFO_ENTER(controller, SOFO_IDLE);
    sofo_stages_restart(&controller->stages, controller->setpoint.now);
    return SOFO_OK;
}

sofo_status sofo_get_step_count(const sofo_controller *controller, uint64_t *count)
{
    SOFO_ENTER(controller, SOFO_STEPPING);
    SOFO_REQUIRE(controller, count);
    *count = sofo_context_of(controller)->step;
    return SOFO_OK;
}
