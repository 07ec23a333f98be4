/* Setting the limits, and reporting on them. */
#include "output_limits.h"

#include "allocation.h"
#include "multipliers.h"
#include "refusal.h"
#include "tuning.h"
#include "vector.h"

#define STATE_ARRAYS(state, m)                                                                     \
    SOFO_ARRAY((state).pressure, m), SOFO_ARRAY((state).multiplier, m),                            \
        SOFO_ARRAY((state).accepted, m), SOFO_ARRAY((state).jitter, m),                            \
        SOFO_ARRAY((state).reserve, m), SOFO_ARRAY((state).streak, m),                             \
        SOFO_ARRAY((state).margin, m), SOFO_ARRAY((state).release, m),                             \
        SOFO_ARRAY((state).average, m), SOFO_ARRAY((state).strikes, m)

void sofo_limits_state(const sofo_controller *controller, sofo_state *state)
{
    if (controller->limits == NULL) {
        return;
    }
    const sofo_limit_state *const now = &controller->limits->now;
    const size_t m = controller->n_outputs;
    const double huge = SOFO_HUGE;
    sofo_state_add(state, "limits.pressure", now->pressure, m, -huge, huge, 0.0);
    sofo_state_add(state, "limits.multiplier", now->multiplier, m, -DBL_MAX, DBL_MAX, 0.0);
    sofo_state_add(state, "limits.accepted", now->accepted, m, -huge, huge, 0.0);
    sofo_state_add(state, "limits.jitter", now->jitter, m, 0.0, huge, 0.0);
    sofo_state_add(state, "limits.reserve", now->reserve, m, -1e3 * huge, 1e3 * huge, 0.0);
    /* A start outside the limits says nothing about the margins, so it counts as a long streak. */
    sofo_state_add(state, "limits.streak", now->streak, m, -huge, SOFO_LONG_STREAK,
                   SOFO_LONG_STREAK);
    sofo_state_add(state, "limits.margin", now->margin, m, 0.0, huge, 0.0);
    sofo_state_add(state, "limits.release", now->release, m, SOFO_IDLE_RELEASE, huge,
                   SOFO_IDLE_RELEASE);
    sofo_state_add(state, "limits.average", now->average, m, -2.0 * huge, 2.0 * huge, 0.0);
    sofo_state_add(state, "limits.strikes", now->strikes, m, 0.0, SOFO_STRIKES_TO_REPORT, 0.0);
}

static sofo_status install(sofo_controller *controller)
{
    const size_t m = controller->n_outputs;
    SOFO_TRY(sofo_tuning_require(controller));
    sofo_limits head = {0};
    const sofo_array arrays[] = {
        SOFO_ARRAY(head.lower, m),  SOFO_ARRAY(head.upper, m),    SOFO_ARRAY(head.gain, m),
        SOFO_ARRAY(head.crowd, m),  SOFO_ARRAY(head.overflow, m), STATE_ARRAYS(head.now, m),
        STATE_ARRAYS(head.next, m),
    };
    void *block;
    SOFO_ALLOCATE(controller, head, arrays, &block);
    sofo_fill(m, -INFINITY, head.lower);
    sofo_fill(m, INFINITY, head.upper);
    controller->limits = block;

    sofo_state state = {.n_sections = 0};
    sofo_limits_state(controller, &state);
    sofo_state_clear(&state);
    sofo_tuning_outdate(controller);
    return SOFO_OK;
}

sofo_status sofo_set_limits(sofo_controller *controller, const double *lower, const double *upper)
{
    const sofo_limits *const kept = controller != NULL ? controller->limits : NULL;
    SOFO_ENTER(controller, kept != NULL ? SOFO_MEASURING : SOFO_IDLE);
    const size_t m = controller->n_outputs;
    if (m == 0) {
        return SOFO_FAIL(controller, SOFO_ERROR_CONFLICT, "there are no outputs to limit");
    }
    SOFO_TRY(sofo_check_bounds(controller, m, lower, upper, kept != NULL ? kept->lower : NULL,
                               kept != NULL ? kept->upper : NULL));
    if (kept == NULL) {
        SOFO_TRY(install(controller));
    }
    sofo_copy(m, lower, controller->limits->lower);
    sofo_copy(m, upper, controller->limits->upper);
    return SOFO_OK;
}

/* The Gaussian's upper quantile, to within 0.003 (Abramowitz and Stegun, 26.2.22). */
static double gaussian_quantile(double risk)
{
    const double t = sqrt(-2.0 * log(risk));
    return t - (2.30753 + 0.27061 * t) / (1.0 + (0.99229 + 0.04481 * t) * t);
}

sofo_status sofo_set_limit_risk(sofo_controller *controller, double risk)
{
    SOFO_ENTER(controller, SOFO_MEASURING);
    if (!(risk >= 0.0 && risk < 0.5)) {
        return SOFO_FAIL(controller, SOFO_ERROR_ARGUMENT,
                         "the risk is %g, but must be at least 0 and below 0.5", risk);
    }
    /* Gaussian readings change by 1.128 standard deviations a step, on average. */
    const double jitters = risk > 0.0 ? gaussian_quantile(risk) / 1.128 : 0.0;
    controller->risk = risk;
    /* Rounding up keeps it above 0, and the same whatever the last bit of libm's logarithm. */
    controller->jitters_per_margin = risk > 0.0 ? floor(16.0 * jitters + 2.0) / 16.0 : 0.0;
    return SOFO_OK;
}

static int32_t state_of(const sofo_controller *controller, size_t j)
{
    const sofo_limits *const limits = controller->limits;
    const sofo_limit_state *const now = &limits->now;
    const bool exhausted =
        now->strikes[j] >= SOFO_STRIKES_TO_REPORT ||
        now->reserve[j] >=
            0.9 * SOFO_MOST_RESERVE * sofo_widest_margin(limits->lower[j], limits->upper[j]);
    const bool too_often = controller->risk > 0.0 && -now->streak[j] * controller->risk < 0.5;
    if (sofo_limit_out_of_reach(limits, j) || (exhausted && too_often)) {
        return SOFO_LIMIT_UNMET;
    }
    return now->pressure[j] != 0.0 ? SOFO_LIMIT_BINDING : SOFO_LIMIT_FREE;
}

sofo_status sofo_get_limit_report(const sofo_controller *controller, int32_t *states,
                                  double *multipliers, double *margins)
{
    SOFO_ENTER(controller, SOFO_STEPPING);
    const sofo_limits *const limits = controller->limits;
    for (size_t j = 0; j < controller->n_outputs; ++j) {
        if (states != NULL) {
            states[j] = limits != NULL ? state_of(controller, j) : SOFO_LIMIT_FREE;
        }
        if (multipliers != NULL) {
            multipliers[j] = limits != NULL ? limits->now.multiplier[j] : 0.0;
        }
        if (margins != NULL) {
            margins[j] = limits != NULL ? limits->now.margin[j] : 0.0;
        }
    }
    return SOFO_OK;
}
