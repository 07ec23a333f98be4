/* Refusing a call: the checks, and the message that says why. */
#ifndef SOFO_LIB_REFUSAL_H
#define SOFO_LIB_REFUSAL_H

#include "base/context.h"
#include "base/format.h"

#define SOFO_TRY(call)                                                                             \
    do {                                                                                           \
        const sofo_status tried = (call);                                                          \
        if (tried != SOFO_OK) {                                                                    \
            return tried;                                                                          \
        }                                                                                          \
    } while (0)

/* Records a message, as sofo_format() writes it, and yields `status`. */
#define SOFO_FAIL(context, status, ...) (sofo_explain(context, __VA_ARGS__), (status))

SOFO_PRINTF(2, 3) void sofo_explain(const sofo_context *context, const char *format, ...);

/* Opens a public function that may run up to the phase `latest`. */
#define SOFO_ENTER(controller, latest) SOFO_TRY(sofo_enter(controller, latest, __func__))

static inline sofo_status sofo_enter(const sofo_controller *controller, sofo_phase latest,
                                     const char *function)
{
    if (controller == NULL) {
        return SOFO_ERROR_ARGUMENT;
    }
    const sofo_context *const context = sofo_context_of(controller);
    if (context->phase > latest) {
        return SOFO_FAIL(context, SOFO_ERROR_BUSY, "%s cannot be called from this callback",
                         function);
    }
    return SOFO_OK;
}

#define SOFO_REQUIRE(controller, pointer)                                                          \
    do {                                                                                           \
        if ((pointer) == NULL) {                                                                   \
            return SOFO_FAIL(sofo_context_of(controller), SOFO_ERROR_ARGUMENT, "%s: %s is NULL",   \
                             __func__, #pointer);                                                  \
        }                                                                                          \
    } while (0)

/* Each of the `n` values must lie in [lower, upper]. NULL passes. */
sofo_status sofo_check_values(const sofo_context *context, const char *name, size_t n,
                              const double *values, double lower, double upper);

sofo_status sofo_check_finite(const sofo_context *context, const char *name, size_t n,
                              const double *values);

sofo_status sofo_check_value(const sofo_context *context, const char *name, double value,
                             double lower, double upper);

/* Checks what the step has computed; `what` is followed by the index in the message. */
sofo_status sofo_check_overflow(const sofo_context *context, const char *what, size_t n,
                                const double *values);

/* A finite number must lie between the bounds at `index`, of the arrays with these names. */
sofo_status sofo_check_interval(const sofo_context *context, const char *lower_name,
                                const char *upper_name, size_t index, double lower, double upper);

/* What a setter will store at `index`: the value given, else the one kept, else the default. */
static inline double sofo_setting(const double *given, const double *kept, size_t index,
                                  double fallback)
{
    if (given != NULL) {
        return given[index];
    }
    return kept != NULL ? kept[index] : fallback;
}

/* Checks `n` pairs of bounds, given or kept. Those never given are infinite. */
sofo_status sofo_check_bounds(const sofo_context *context, size_t n, const double *lower,
                              const double *upper, const double *kept_lower,
                              const double *kept_upper);

#endif
