#include "readings.h"

#include "base/refusal.h"
#include "base/vector.h"

sofo_status sofo_readings_measure(sofo_readings *readings, sofo_context *context,
                                  const double *setpoint)
{
    static const sofo_role role = {"measurement", SOFO_ERROR_MEASUREMENT};
    sofo_fill_nan(context->n_inputs, readings->x);
    sofo_fill_nan(context->n_outputs, readings->y);
    const int32_t result = readings->measure(readings->measure_user, context->step, setpoint,
                                             readings->x, readings->y);
    return sofo_callback_result(context, &role, result);
}

/* Copies `n` readings, and flags and counts those that are NaN. */
static sofo_status take(const sofo_context *context, const char *name, size_t n,
                        const double *given, double *taken, uint8_t *flags, size_t *count)
{
    if (given == NULL) {
        return SOFO_OK;
    }
    if (given != taken) {
        sofo_copy(n, given, taken);
    }
    for (size_t i = sofo_first_not_finite(context, n, taken); i < n; ++i) {
        if (isinf(taken[i])) {
            return SOFO_FAIL(context, SOFO_ERROR_READING, "the reading %s[%zu] is infinite", name,
                             i);
        }
        if (isnan(taken[i])) {
            flags[i] = 1;
            *count += 1;
        }
    }
    return SOFO_OK;
}

static void stand_in(const sofo_readings *readings, const sofo_context *context,
                     const sofo_view *view)
{
    const double *const u = view->answered;
    for (size_t i = 0; i < context->n_inputs; ++i) {
        if (readings->missing.x[i]) {
            readings->x[i] = sofo_clamp(view->moments.mean[i] * u[i], -DBL_MAX, DBL_MAX);
        }
    }
    for (size_t j = 0; j < context->n_outputs; ++j) {
        if (readings->missing.y[j]) {
            readings->y[j] = readings->last_y[j];
        }
    }
}

sofo_status sofo_readings_take(sofo_readings *readings, const sofo_context *context,
                               const double *x, const double *y, sofo_view *view)
{
    sofo_missing *const missing = &readings->missing;
    const size_t n = x != NULL ? context->n_inputs : 0;
    const size_t m = context->n_outputs;
    if (missing->n_x + missing->n_y > 0) {
        memset(missing->x, 0, context->n_inputs);
        memset(missing->y, 0, m);
        missing->n_x = missing->n_y = 0;
    }
    SOFO_TRY(take(context, "x", n, x, readings->x, missing->x, &missing->n_x));
    SOFO_TRY(take(context, "y", m, y, readings->y, missing->y, &missing->n_y));
    if (missing->n_x == n && missing->n_y == m && !view->falls_back) {
        return SOFO_FAIL(context, SOFO_HELD_NO_READING,
                         "no reading at all: the measurement is NaN throughout");
    }
    if (missing->n_x + missing->n_y > 0) {
        stand_in(readings, context, view);
    }
    view->x = readings->x;
    view->y = readings->y;
    view->last_y = readings->last_y;
    view->missing = *missing;
    view->last_missing = readings->last_missing;
    return SOFO_OK;
}

sofo_status sofo_readings_take_local(sofo_readings *readings, const sofo_context *context,
                                     const double *x, const double *signal, double *taken_signal,
                                     sofo_view *view)
{
    for (size_t i = 0; i < context->n_inputs; ++i) {
        if (isinf(signal[i])) {
            return SOFO_FAIL(context, SOFO_ERROR_READING, "signal[%zu] is infinite", i);
        }
        const bool lost = isnan(signal[i]);
        readings->x[i] = lost ? NAN : x[i];
        taken_signal[i] = lost ? 0.0 : signal[i];
    }
    return sofo_readings_take(readings, context, readings->x, NULL, view);
}

static void commit(void *self, sofo_problem *problem, const sofo_view *view)
{
    (void)problem;
    (void)view;
    sofo_readings *const readings = self;
    const sofo_missing older = readings->last_missing;
    readings->last_missing = readings->missing;
    readings->missing = older;
    sofo_swap(&readings->last_y, &readings->y);
}

static void sections(void *self, const sofo_problem *problem, const sofo_visitor *visitor)
{
    const sofo_readings *const readings = self;
    const size_t m = problem->context.n_outputs;
    sofo_visit(visitor, "readings.y", readings->last_y, m, -DBL_MAX, DBL_MAX, 0.0);
    sofo_visit_flags(visitor, "missing.x", readings->last_missing.x, problem->context.n_inputs);
    sofo_visit_flags(visitor, "missing.y", readings->last_missing.y, m);
}

static size_t count_flags(size_t n, const uint8_t *flags)
{
    size_t count = 0;
    for (size_t i = 0; i < n; ++i) {
        count += flags[i];
    }
    return count;
}

static void reload(void *self, const sofo_context *context)
{
    sofo_missing *const missing = &((sofo_readings *)self)->last_missing;
    missing->n_x = count_flags(context->n_inputs, missing->x);
    missing->n_y = count_flags(context->n_outputs, missing->y);
}

static const sofo_stage_type readings_type = {
    .commit = commit, .sections = sections, .reload = reload, .embedded = true};

void sofo_readings_init(sofo_stages *stages, sofo_readings *readings)
{
    sofo_stage_install(stages, SOFO_SLOT_READINGS, &readings_type, readings);
}

sofo_status sofo_set_measurement(sofo_controller *controller, sofo_measure_fn measure, void *user)
{
    SOFO_ENTER(controller, SOFO_IDLE);
    sofo_readings *const readings = sofo_stage_data(sofo_stages_of(controller), SOFO_SLOT_READINGS);
    readings->measure = measure;
    readings->measure_user = user;
    return SOFO_OK;
}

sofo_status sofo_get_missing(const sofo_controller *controller, uint8_t *x, uint8_t *y)
{
    SOFO_ENTER(controller, SOFO_STEPPING);
    const sofo_stages *const stages = sofo_stages_of(controller);
    const sofo_readings *const readings = sofo_stage_data(stages, SOFO_SLOT_READINGS);
    if (x != NULL) {
        memcpy(x, readings->last_missing.x, stages->problem.context.n_inputs);
    }
    if (y != NULL) {
        memcpy(y, readings->last_missing.y, stages->problem.context.n_outputs);
    }
    return SOFO_OK;
}
