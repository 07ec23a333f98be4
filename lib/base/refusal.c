#include "refusal.h"

#include "base/vector.h"

void sofo_explain(const sofo_context *context, const char *format, ...)
{
    /* Getters explain themselves too, and no controller is really const. */
    sofo_context *const writable = (sofo_context *)context;
    va_list arguments;
    va_start(arguments, format);
    sofo_format_list(writable->error, sizeof writable->error, format, arguments);
    va_end(arguments);
}

const char *sofo_last_error(const sofo_controller *controller)
{
    return controller != NULL ? sofo_context_of(controller)->error : "the controller is NULL";
}

sofo_status sofo_check_value(const sofo_context *context, const char *name, double value,
                             double lower, double upper)
{
    if (value >= lower && value <= upper) {
        return SOFO_OK;
    }
    if (isnan(value) || (isinf(value) && upper == DBL_MAX)) {
        return SOFO_FAIL(context, SOFO_ERROR_ARGUMENT, "%s is %s", name,
                         isnan(value) ? "NaN" : "infinite");
    }
    if (value <= 0.0 && lower == DBL_MIN) {
        return SOFO_FAIL(context, SOFO_ERROR_ARGUMENT, "%s is %g, but must be above 0", name,
                         value);
    }
    return SOFO_FAIL(context, SOFO_ERROR_ARGUMENT, "%s is %g, but must be at %s %g", name, value,
                     value < lower ? "least" : "most", value < lower ? lower : upper);
}

sofo_status sofo_check_values(const sofo_context *context, const char *name, size_t n,
                              const double *values, double lower, double upper)
{
    for (size_t i = 0; values != NULL && i < n; ++i) {
        if (!(values[i] >= lower && values[i] <= upper)) {
            char element[48];
            sofo_format(element, sizeof element, "%s[%zu]", name, i);
            return sofo_check_value(context, element, values[i], lower, upper);
        }
    }
    return SOFO_OK;
}

sofo_status sofo_check_finite(const sofo_context *context, const char *name, size_t n,
                              const double *values)
{
    if (values == NULL || sofo_first_not_finite(context, n, values) == n) {
        return SOFO_OK;
    }
    return sofo_check_values(context, name, n, values, -DBL_MAX, DBL_MAX);
}

sofo_status sofo_check_overflow(const sofo_context *context, const char *what, size_t n,
                                const double *values)
{
    const size_t bad = sofo_first_not_finite(context, n, values);
    if (bad < n) {
        return SOFO_FAIL(context, SOFO_ERROR_OVERFLOW, "%s %zu overflows", what, bad);
    }
    return SOFO_OK;
}

sofo_status sofo_check_interval(const sofo_context *context, const char *lower_name,
                                const char *upper_name, size_t index, double lower, double upper)
{
    if (lower <= upper && lower <= DBL_MAX && upper >= -DBL_MAX) {
        return SOFO_OK;
    }
    return SOFO_FAIL(context, SOFO_ERROR_ARGUMENT,
                     "no number lies between %s[%zu] = %g and %s[%zu] = %g", lower_name, index,
                     lower, upper_name, index, upper);
}

sofo_status sofo_check_bounds(const sofo_context *context, size_t n, const double *lower,
                              const double *upper, const double *kept_lower,
                              const double *kept_upper)
{
    for (size_t i = 0; i < n; ++i) {
        SOFO_TRY(sofo_check_interval(context, "lower", "upper", i,
                                     sofo_setting(lower, kept_lower, i, -INFINITY),
                                     sofo_setting(upper, kept_upper, i, INFINITY)));
    }
    return SOFO_OK;
}
