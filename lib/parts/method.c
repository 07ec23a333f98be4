#include "method.h"

#include "delay.h"
#include "refusal.h"
#include "tuning.h"
#include "vector.h"

SOFO_KERNEL(scale_by_ratios, (const sofo_controller *controller, const double *in, double *out),
            (controller, in, out))
{
    const double *const ratios = controller->ratios.latest;
    const size_t n = controller->n_inputs;
#pragma omp simd
    for (size_t i = 0; i < n; ++i) {
        out[i] = ratios[i] * in[i];
    }
}

static sofo_status apply_ratios(sofo_controller *controller, const sofo_part *part,
                                const double *in, double *out)
{
    (void)part;
    scale_by_ratios(controller, in, out);
    return SOFO_OK;
}

static sofo_status call_host(sofo_controller *controller, const sofo_part *part, const double *in,
                             double *out)
{
    static const sofo_role role = {"compliance", SOFO_ERROR_COMPLIANCE};
    SOFO_TRY(sofo_check_overflow(controller, "the gradient of input", part->size, in));
    sofo_fill_nan(part->size, out);
    const int32_t result =
        part->callback.compliance(part->user, controller->step, part->size,
                                  sofo_delay_answered(controller), controller->x, in, out);
    return sofo_callback_output(controller, &role, result, out, part->size);
}

const sofo_part_type sofo_stochastic_type = {.apply = apply_ratios};
static const sofo_part_type host_type = {.apply = call_host, .ignores_ratios = true};

sofo_status sofo_set_method(sofo_controller *controller, int32_t method)
{
    static const sofo_part_type *const types[] = {
        [SOFO_METHOD_STOCHASTIC] = &sofo_stochastic_type,
        [SOFO_METHOD_DETERMINISTIC] = &sofo_identity_type,
        [SOFO_METHOD_DENOISED] = &sofo_denoised_type,
    };
    SOFO_ENTER(controller, SOFO_IDLE);
    if (method < 0 || method > SOFO_METHOD_DENOISED) {
        return SOFO_FAIL(controller, SOFO_ERROR_ARGUMENT, "the method %ld is none of SOFO_METHOD_*",
                         (long)method);
    }
    if (method == SOFO_METHOD_DENOISED) {
        SOFO_TRY(sofo_tuning_require(controller));
    }
    sofo_part_replace(controller, &controller->compliance, types[method], NULL);
    sofo_tuning_outdate(controller);
    return SOFO_OK;
}

sofo_status sofo_set_compliance(sofo_controller *controller, sofo_compliance_fn multiply,
                                void *user)
{
    SOFO_ENTER(controller, SOFO_IDLE);
    sofo_part *const slot = &controller->compliance;
    sofo_part_replace(controller, slot, multiply != NULL ? &host_type : &sofo_stochastic_type,
                      NULL);
    slot->callback.compliance = multiply;
    slot->user = user;
    return SOFO_OK;
}
