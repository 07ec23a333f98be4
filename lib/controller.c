/* The controller's life and its plain settings. */
#include "allocation.h"
#include "delay.h"
#include "monitor.h"
#include "parts/method.h"
#include "ratios.h"
#include "refusal.h"
#include "shaping.h"
#include "tuning.h"
#include "vector.h"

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
    sofo_controller head = {
        .n_inputs = n,
        .n_outputs = m,
        .backends = sofo_available_backends(),
        .allocator = allocator,
        .input_cost = {.type = &sofo_zero_type, .size = n},
        .output_cost = {.type = &sofo_zero_type, .size = m},
        .sensitivity = {.type = &sofo_zero_type, .size = n},
        .compliance = {.type = &sofo_stochastic_type, .size = n},
        .projection = {.type = &sofo_identity_type, .size = n},
    };
    const sofo_array arrays[] = {
        SOFO_ARRAY(head.setpoint, n),
        SOFO_ARRAY(head.last_y, m),
        SOFO_ARRAY(head.ratios.latest, n),
        SOFO_ARRAY(head.ratios.mean, n),
        SOFO_ARRAY(head.ratios.variance, n),
        SOFO_ARRAY(head.ratios.deadband, n),
        SOFO_ARRAY(head.last_missing.x, n),
        SOFO_ARRAY(head.last_missing.y, m),
        SOFO_ARRAY(head.x, n),
        SOFO_ARRAY(head.y, m),
        SOFO_ARRAY(head.missing.x, n),
        SOFO_ARRAY(head.missing.y, m),
        SOFO_ARRAY(head.output_gradient, m),
        SOFO_ARRAY(head.gradient, n),
        SOFO_ARRAY(head.next, n),
    };
    return sofo_allocate_with(&allocator, &head, sizeof head, arrays, SOFO_LENGTH(arrays), block);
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
    sofo_ratios_init(*controller);
    return SOFO_OK;
}

void sofo_destroy(sofo_controller *controller)
{
    if (sofo_enter(controller, SOFO_IDLE, __func__) != SOFO_OK) {
        return;
    }
    const sofo_allocator allocator = controller->allocator;
    void *const blocks[] = {
        controller->input_cost.data, controller->output_cost.data, controller->sensitivity.data,
        controller->compliance.data, controller->projection.data,  controller->history,
        controller->tuning,          controller->limits,           controller->learning,
        controller->shaping,         controller->settling,         controller,
    };
    for (size_t k = 0; k < SOFO_LENGTH(blocks); ++k) {
        sofo_release(&allocator, blocks[k]);
    }
}

sofo_status sofo_set_measurement(sofo_controller *controller, sofo_measure_fn measure, void *user)
{
    SOFO_ENTER(controller, SOFO_IDLE);
    controller->measure = measure;
    controller->measure_user = user;
    return SOFO_OK;
}

sofo_status sofo_set_regularization(sofo_controller *controller, double eta)
{
    SOFO_ENTER(controller, SOFO_MEASURING);
    SOFO_TRY(sofo_check_value(controller, "the regularization", eta, 0.0, DBL_MAX));
    controller->eta = eta;
    sofo_tuning_outdate(controller);
    return SOFO_OK;
}

sofo_status sofo_set_setpoint(sofo_controller *controller, const double *u)
{
    SOFO_ENTER(controller, SOFO_IDLE);
    SOFO_REQUIRE(controller, u);
    SOFO_TRY(sofo_check_finite(controller, "u", controller->n_inputs, u));
    sofo_copy(controller->n_inputs, u, controller->setpoint);
    sofo_shaping_restart(controller);
    sofo_settling_restart(controller);
    if (controller->step == 0) {
        sofo_delay_restart(controller);
    }
    return SOFO_OK;
}

sofo_status sofo_get_setpoint(const sofo_controller *controller, double *u)
{
    SOFO_ENTER(controller, SOFO_STEPPING);
    SOFO_REQUIRE(controller, u);
    sofo_copy(controller->n_inputs, controller->setpoint, u);
    return SOFO_OK;
}
