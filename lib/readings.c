#include "readings.h"

#include "delay.h"
#include "refusal.h"
#include "vector.h"

sofo_status sofo_readings_measure(sofo_controller *controller)
{
    static const sofo_role role = {"measurement", SOFO_ERROR_MEASUREMENT};
    sofo_fill_nan(controller->n_inputs, controller->x);
    sofo_fill_nan(controller->n_outputs, controller->y);
    const int32_t result = controller->measure(controller->measure_user, controller->step,
                                               controller->setpoint, controller->x, controller->y);
    return sofo_callback_result(controller, &role, result);
}

/* Copies `n` readings, and flags and counts those that are NaN. */
static sofo_status take(sofo_controller *controller, const char *name, size_t n,
                        const double *readings, double *taken, uint8_t *flags, size_t *count)
{
    if (readings == NULL) {
        return SOFO_OK;
    }
    if (readings != taken) {
        sofo_copy(n, readings, taken);
    }
    for (size_t i = sofo_first_not_finite(controller, n, taken); i < n; ++i) {
        if (isinf(taken[i])) {
            return SOFO_FAIL(controller, SOFO_ERROR_READING, "the reading %s[%zu] is infinite",
                             name, i);
        }
        if (isnan(taken[i])) {
            flags[i] = 1;
            *count += 1;
        }
    }
    return SOFO_OK;
}

static void stand_in(sofo_controller *controller)
{
    const double *const u = sofo_delay_answered(controller);
    for (size_t i = 0; i < controller->n_inputs; ++i) {
        if (controller->missing.x[i]) {
            controller->x[i] = sofo_clamp(controller->ratios.mean[i] * u[i], -DBL_MAX, DBL_MAX);
        }
    }
    for (size_t j = 0; j < controller->n_outputs; ++j) {
        if (controller->missing.y[j]) {
            controller->y[j] = controller->last_y[j];
        }
    }
}

sofo_status sofo_readings_take(sofo_controller *controller, const double *x, const double *y)
{
    sofo_missing *const missing = &controller->missing;
    const size_t n = x != NULL ? controller->n_inputs : 0;
    const size_t m = controller->n_outputs;
    if (missing->n_x + missing->n_y > 0) {
        memset(missing->x, 0, controller->n_inputs);
        memset(missing->y, 0, m);
        missing->n_x = missing->n_y = 0;
    }
    SOFO_TRY(take(controller, "x", n, x, controller->x, missing->x, &missing->n_x));
    SOFO_TRY(take(controller, "y", m, y, controller->y, missing->y, &missing->n_y));
    if (missing->n_x == n && missing->n_y == m) {
        return SOFO_FAIL(controller, SOFO_HELD_NO_READING,
                         "no reading at all: the measurement is NaN throughout");
    }
    if (missing->n_x + missing->n_y > 0) {
        stand_in(controller);
    }
    return SOFO_OK;
}

sofo_status sofo_readings_take_local(sofo_controller *controller, const double *x,
                                     const double *signal, double *taken_signal)
{
    for (size_t i = 0; i < controller->n_inputs; ++i) {
        if (isinf(signal[i])) {
            return SOFO_FAIL(controller, SOFO_ERROR_READING, "signal[%zu] is infinite", i);
        }
        const bool lost = isnan(signal[i]);
        controller->x[i] = lost ? NAN : x[i];
        taken_signal[i] = lost ? 0.0 : signal[i];
    }
    return sofo_readings_take(controller, controller->x, NULL);
}

void sofo_readings_commit(sofo_controller *controller)
{
    const sofo_missing older = controller->last_missing;
    controller->last_missing = controller->missing;
    controller->missing = older;
    sofo_swap(&controller->last_y, &controller->y);
}
