#include "ratios.h"

#include "delay.h"
#include "refusal.h"
#include "vector.h"

#define DEFAULT_DEADBAND 1e-9
#define DEFAULT_RANGE 10.0
#define DEFAULT_MEMORY 200.0
#define LARGEST_RATIO 1e6
/* Forgetting is slower than learning, or an agent that does harm would be retried on most steps. */
#define DRIFT 0.1

void sofo_ratios_init(sofo_controller *controller)
{
    sofo_ratios *const ratios = &controller->ratios;
    sofo_fill(controller->n_inputs, 1.0, ratios->mean);
    sofo_fill(controller->n_inputs, DEFAULT_DEADBAND, ratios->deadband);
    ratios->lower = -DEFAULT_RANGE;
    ratios->upper = DEFAULT_RANGE;
    ratios->least_weight = 1.0 / DEFAULT_MEMORY;
}

SOFO_KERNEL(divide, (const sofo_controller *controller, const double *u), (controller, u))
{
    const sofo_ratios ratios = controller->ratios;
    const double *const x = controller->x;
    const size_t n = controller->n_inputs;
#pragma omp simd
    for (size_t i = 0; i < n; ++i) {
        const double deadband = ratios.deadband[i];
        const double mean = ratios.mean[i];
        const bool seen = fabs(u[i]) > fabs(deadband);
        /* Adding 0 or 1 keeps 0 / 0 out without a branch. */
        const double quotient = x[i] / (u[i] + (u[i] == 0.0 ? 1.0 : 0.0));
        const double ratio = sofo_clamp(seen ? quotient : mean, ratios.lower, ratios.upper);
        ratios.latest[i] = deadband < 0.0 ? 1.0 : ratio;
    }
}

void sofo_ratios_recover(sofo_controller *controller)
{
    divide(controller, sofo_delay_answered(controller));
    for (size_t i = 0; controller->missing.n_x > 0 && i < controller->n_inputs; ++i) {
        if (controller->missing.x[i]) {
            controller->ratios.latest[i] = NAN;
        }
    }
}

SOFO_KERNEL(average, (const sofo_controller *controller, const double *u, double weight),
            (controller, u, weight))
{
    const sofo_ratios ratios = controller->ratios;
    const size_t n = controller->n_inputs;
#pragma omp simd
    for (size_t i = 0; i < n; ++i) {
        const double latest = ratios.latest[i];
        const double mean = ratios.mean[i];
        const bool read = !isnan(latest);
        /* Where nothing is seen the mean drifts back to 1, so that no agent stays stuck at 0. */
        const bool seen = fabs(u[i]) > ratios.deadband[i];
        const double share = read ? (seen ? weight : DRIFT * weight) : 0.0;
        const double surprise = ((read & seen) ? latest : 1.0) - mean;
        const double scatter = share * surprise * surprise;
        ratios.mean[i] = sofo_flush(mean + share * surprise);
        ratios.variance[i] =
            sofo_flush((1.0 - share) * (ratios.variance[i] + (seen ? scatter : 0.0)));
    }
}

void sofo_ratios_commit(sofo_controller *controller)
{
    /* A plain average, in which the initial 1 is a sample, until the memory is full. */
    const double weight =
        sofo_max(1.0 / ((double)controller->step + 2.0), controller->ratios.least_weight);
    average(controller, sofo_delay_answered(controller), weight);
}

void sofo_ratios_state(const sofo_controller *controller, sofo_state *state)
{
    const size_t n = controller->n_inputs;
    const double reach = 2.0 * LARGEST_RATIO;
    sofo_state_add(state, "ratios.mean", controller->ratios.mean, n, -reach, reach, 1.0);
    sofo_state_add(state, "ratios.variance", controller->ratios.variance, n, 0.0,
                   4.0 * reach * reach, 0.0);
}

sofo_status sofo_set_compliant_inputs(sofo_controller *controller, const uint8_t *compliant)
{
    SOFO_ENTER(controller, SOFO_IDLE);
    const sofo_ratios *const ratios = &controller->ratios;
    for (size_t i = 0; i < controller->n_inputs; ++i) {
        const bool complies = compliant != NULL && compliant[i] != 0;
        ratios->deadband[i] = copysign(ratios->deadband[i], complies ? -1.0 : 1.0);
        if (complies) {
            ratios->mean[i] = 1.0;
            ratios->variance[i] = 0.0;
        }
    }
    return SOFO_OK;
}

sofo_status sofo_set_deadband(sofo_controller *controller, const double *deadband)
{
    SOFO_ENTER(controller, SOFO_MEASURING);
    SOFO_TRY(
        sofo_check_values(controller, "deadband", controller->n_inputs, deadband, 0.0, DBL_MAX));
    double *const kept = controller->ratios.deadband;
    for (size_t i = 0; i < controller->n_inputs; ++i) {
        const double width = sofo_setting(deadband, NULL, i, DEFAULT_DEADBAND);
        kept[i] = copysign(sofo_max(width, DBL_MIN), kept[i]);
    }
    return SOFO_OK;
}

sofo_status sofo_set_ratio_range(sofo_controller *controller, double lower, double upper)
{
    SOFO_ENTER(controller, SOFO_MEASURING);
    SOFO_TRY(sofo_check_value(controller, "the lowest ratio", lower, -LARGEST_RATIO, 1.0));
    SOFO_TRY(sofo_check_value(controller, "the highest ratio", upper, 1.0, LARGEST_RATIO));
    controller->ratios.lower = lower;
    controller->ratios.upper = upper;
    return SOFO_OK;
}

sofo_status sofo_set_compliance_memory(sofo_controller *controller, double memory)
{
    SOFO_ENTER(controller, SOFO_MEASURING);
    SOFO_TRY(sofo_check_value(controller, "the compliance memory", memory, 1.0, DBL_MAX));
    controller->ratios.least_weight = 1.0 / memory;
    return SOFO_OK;
}

sofo_status sofo_get_compliance(const sofo_controller *controller, double *mean, double *spread)
{
    SOFO_ENTER(controller, SOFO_STEPPING);
    if (mean != NULL) {
        sofo_copy(controller->n_inputs, controller->ratios.mean, mean);
    }
    for (size_t i = 0; spread != NULL && i < controller->n_inputs; ++i) {
        spread[i] = sqrt(controller->ratios.variance[i]);
    }
    return SOFO_OK;
}
