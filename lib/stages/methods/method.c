#include "method.h"

#include "base/vector.h"

SOFO_KERNEL(scale,
            (const sofo_context *context, const double *ratios, const double *in, double *out),
            (context, ratios, in, out))
{
    const size_t n = context->n_inputs;
#pragma omp simd
    for (size_t i = 0; i < n; ++i) {
        out[i] = ratios[i] * in[i];
    }
}

static sofo_status apply_ratios(void *self, sofo_problem *problem, const sofo_view *view,
                                const double *in, double *out)
{
    (void)self;
    scale(&problem->context, view->ratios, in, out);
    return SOFO_OK;
}

static sofo_status apply_identity(void *self, sofo_problem *problem, const sofo_view *view,
                                  const double *in, double *out)
{
    (void)self;
    (void)view;
    sofo_copy(problem->context.n_inputs, in, out);
    return SOFO_OK;
}

const sofo_method_type sofo_stochastic_type = {.apply = apply_ratios};
const sofo_method_type sofo_deterministic_type = {.apply = apply_identity, .ignores_ratios = true};
