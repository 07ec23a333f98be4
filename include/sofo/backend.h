/** @file
 * What a controller may compute with, beyond portable C.
 */
#ifndef SOFO_BACKEND_H
#define SOFO_BACKEND_H

#include <sofo/controller.h>

#ifdef __cplusplus
extern "C" {
#endif

/** AVX2 loops. They give the same bits as the portable ones. */
#define SOFO_BACKEND_AVX2 1U
/** CBLAS, for a large dense C. It may take locks, map memory and wake threads. */
#define SOFO_BACKEND_BLAS 2U

/** The SOFO_BACKEND_* flags that this build and this processor offer. @since 1.0 */
SOFO_API uint32_t sofo_available_backends(void);

/**
 * Allows only these SOFO_BACKEND_* flags; those not on offer are ignored. The default is all. A
 * real-time host passes SOFO_BACKEND_AVX2 alone. @since 1.0
 */
SOFO_API sofo_status sofo_set_backends(sofo_controller *controller, uint32_t backends);

#ifdef __cplusplus
}
#endif

#endif
