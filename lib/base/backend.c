#include "base/kernel.h"
#include "base/refusal.h"

uint32_t sofo_available_backends(void)
{
    uint32_t backends = 0;
#ifdef SOFO_HAVE_AVX2
    if (__builtin_cpu_supports("avx2")) {
        backends |= SOFO_BACKEND_AVX2;
    }
#endif
#ifdef SOFO_HAVE_BLAS
    backends |= SOFO_BACKEND_BLAS;
#endif
    return backends;
}

sofo_status sofo_set_backends(sofo_controller *controller, uint32_t backends)
{
    SOFO_ENTER(controller, SOFO_IDLE);
    sofo_context *const context = sofo_context_of(controller);
    context->backends = backends & sofo_available_backends();
    return SOFO_OK;
}
