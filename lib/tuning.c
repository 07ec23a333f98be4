/*
 * Step sizes from curvature. For any positive s, the diagonal D = (|H| s) / s lies above H
 * (Gershgorin), also when readings are missing. With s = diag(H)^(-1/2) the bound does not depend
 * on any agent's units. A step of speed / D then removes at most `speed` of any error.
 */
#include "tuning.h"

#include "allocation.h"
#include "limits/limit_gains.h"
#include "parts/method.h"
#include "parts/projection.h"
#include "parts/sensitivity.h"
#include "refusal.h"
#include "shaping.h"

/* The share of the stability limit that is used. The rest absorbs errors in C, and the limits. */
#define SAFETY 0.25
/* With a fixed step, limits act at least this share of the automatic speed. */
#define LEAST_SHARE (1.0 / 32.0)
#define PI 3.14159265358979323846

sofo_status sofo_tuning_require(sofo_controller *controller)
{
    if (controller->tuning != NULL) {
        return SOFO_OK;
    }
    const size_t n = controller->n_inputs;
    const size_t m = controller->n_outputs;
    sofo_tuning head = {0};
    const sofo_array arrays[] = {
        SOFO_ARRAY(head.stated_inputs, n), SOFO_ARRAY(head.stated_outputs, m),
        SOFO_ARRAY(head.of_inputs, n),     SOFO_ARRAY(head.of_outputs, m),
        SOFO_ARRAY(head.diagonal, n),      SOFO_ARRAY(head.alphas, n),
        SOFO_ARRAY(head.alphas_now, n),    SOFO_ARRAY(head.expected_x, n),
        SOFO_ARRAY(head.expected_y, m),    SOFO_ARRAY(head.spare_inputs, n),
        SOFO_ARRAY(head.more_inputs, n),   SOFO_ARRAY(head.spare_outputs, m),
        SOFO_ARRAY(head.more_outputs, m),
    };
    void *block;
    SOFO_ALLOCATE(controller, head, arrays, &block);
    controller->tuning = block;
    return SOFO_OK;
}

sofo_status sofo_set_curvature(sofo_controller *controller, const double *of_inputs,
                               const double *of_outputs)
{
    SOFO_ENTER(controller, SOFO_MEASURING);
    const size_t n = controller->n_inputs;
    const size_t m = controller->n_outputs;
    SOFO_TRY(sofo_check_values(controller, "of_inputs", n, of_inputs, 0.0, DBL_MAX));
    SOFO_TRY(sofo_check_values(controller, "of_outputs", m, of_outputs, 0.0, DBL_MAX));
    SOFO_TRY(sofo_tuning_require(controller));
    sofo_tuning *const tuning = controller->tuning;
    sofo_copy(n, of_inputs, tuning->stated_inputs);
    sofo_copy(m, of_outputs, tuning->stated_outputs);
    tuning->inputs_stated |= of_inputs != NULL;
    tuning->outputs_stated |= of_outputs != NULL;
    tuning->current = false;
    return SOFO_OK;
}

double sofo_tuning_lag(const sofo_controller *controller)
{
    return (double)controller->delay + sofo_shaping_lag(controller);
}

/* e <- e - a * (e of `lag` steps ago) is stable for a < 2 sin(pi / (4 lag + 2)). */
static double safe_speed(const sofo_controller *controller)
{
    /* A series for the sine, from below, since libm's last bit differs between platforms. */
    const double angle = PI / (4.0 * sofo_tuning_lag(controller) + 2.0);
    const double square = angle * angle;
    const double sine =
        angle * (1.0 - square / 6.0 * (1.0 - square / 20.0 * (1.0 - square / 42.0)));
    return SAFETY * 2.0 * sine;
}

/* Copies a cost's curvature to `out`, and says whether it is known. */
static bool find_curvature(const sofo_part *cost, const double *stated, double *out)
{
    if (cost->type == &sofo_zero_type || cost->size == 0) {
        sofo_clear(cost->size, out);
        return true;
    }
    const double *const known = cost->curvature != NULL ? cost->curvature : stated;
    sofo_copy(cost->size, known, out);
    return known != NULL;
}

sofo_status sofo_tuning_diagonal(sofo_controller *controller, const uint8_t *left_out,
                                 double *diagonal)
{
    const sofo_tuning *const tuning = controller->tuning;
    sofo_copy(controller->n_outputs, tuning->of_outputs, tuning->spare_outputs);
    if (left_out != NULL) {
        sofo_zero_flagged(controller->n_outputs, left_out, tuning->spare_outputs);
    }
    SOFO_TRY(
        sofo_multiply(controller, SOFO_TRANSPOSED, SOFO_SQUARED, tuning->spare_outputs, diagonal));
    sofo_add(controller, controller->n_inputs, tuning->of_inputs, diagonal);
    return sofo_check_overflow(controller, "the curvature of input", controller->n_inputs,
                               diagonal);
}

/* Writes D, the same for all inputs of an agent. */
static sofo_status bound_curvature(sofo_controller *controller, double *bound)
{
    const sofo_tuning *const tuning = controller->tuning;
    const size_t n = controller->n_inputs;
    double *const scales = tuning->spare_inputs;
    double *const outputs = tuning->spare_outputs;
    sofo_copy(n, tuning->diagonal, scales);
    sofo_agents_take_largest(controller, scales);
    for (size_t i = 0; i < n; ++i) {
        scales[i] = scales[i] > 0.0 ? 1.0 / sqrt(scales[i] + controller->eta) : 0.0;
    }
    SOFO_TRY(sofo_multiply(controller, SOFO_FORWARD, SOFO_ABSOLUTE, scales, outputs));
    for (size_t j = 0; j < controller->n_outputs; ++j) {
        outputs[j] *= tuning->of_outputs[j];
    }
    SOFO_TRY(sofo_multiply(controller, SOFO_TRANSPOSED, SOFO_ABSOLUTE, outputs, bound));
    for (size_t i = 0; i < n; ++i) {
        const double coupling = scales[i] > 0.0 ? bound[i] / scales[i] : 0.0;
        bound[i] = sofo_flush(tuning->of_inputs[i] + controller->eta + coupling);
    }
    SOFO_TRY(sofo_check_overflow(controller, "the curvature of input", n, bound));
    sofo_agents_take_largest(controller, bound);
    return SOFO_OK;
}

static sofo_status derive_steps(sofo_controller *controller, bool curvature_known)
{
    sofo_tuning *const tuning = controller->tuning;
    const size_t n = controller->n_inputs;
    double *const bound = tuning->more_inputs;
    double steepest = 0.0;
    if (curvature_known) {
        SOFO_TRY(sofo_tuning_diagonal(controller, NULL, tuning->diagonal));
        SOFO_TRY(bound_curvature(controller, bound));
        for (size_t i = 0; i < n; ++i) {
            steepest = sofo_max(steepest, bound[i]);
        }
    }
    const double safe = safe_speed(controller);
    tuning->speed = safe;
    if (controller->automatic) {
        /* Any step is stable where there is no curvature: such an agent takes the others' least. */
        const double fallback = steepest > 0.0 ? steepest : 1.0;
        for (size_t i = 0; i < n; ++i) {
            tuning->alphas[i] = safe / (bound[i] > 0.0 ? bound[i] : fallback);
        }
    } else {
        sofo_fill(n, controller->alpha, tuning->alphas);
        if (steepest > 0.0) {
            tuning->speed = sofo_clamp(controller->alpha * steepest, LEAST_SHARE * safe, safe);
        }
    }
    return SOFO_OK;
}

sofo_status sofo_tuning_derive(sofo_controller *controller)
{
    sofo_tuning *const tuning = controller->tuning;
    const bool needs_curvature = controller->automatic || sofo_is_denoised(controller);
    if (!needs_curvature && controller->limits == NULL) {
        return SOFO_OK;
    }
    const bool inputs_known =
        find_curvature(&controller->input_cost,
                       tuning->inputs_stated ? tuning->stated_inputs : NULL, tuning->of_inputs);
    const bool outputs_known =
        find_curvature(&controller->output_cost,
                       tuning->outputs_stated ? tuning->stated_outputs : NULL, tuning->of_outputs);
    if (needs_curvature && !(inputs_known && outputs_known)) {
        return SOFO_FAIL(controller, SOFO_ERROR_NOT_CONFIGURED,
                         "%s the curvature of the %s gradient callback: state it with "
                         "sofo_set_curvature",
                         controller->automatic ? "automatic steps need"
                                               : "the denoised gradient needs",
                         inputs_known ? "output" : "input");
    }
    SOFO_TRY(derive_steps(controller, inputs_known && outputs_known));
    if (controller->limits != NULL) {
        SOFO_TRY(sofo_limit_gains_derive(controller));
    }
    tuning->current = true;
    return SOFO_OK;
}
