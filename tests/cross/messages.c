/* Refusals whose texts hold names, sizes and numbers, which small C libraries cannot format. */
#include "trace.h"

#include <math.h>

enum { N = 12 };

static int32_t forget_the_last(void *user, uint64_t step, size_t n, const double *point, double *u)
{
    (void)user;
    (void)step;
    for (size_t i = 0; i + 1 < n; ++i) {
        u[i] = point[i];
    }
    return 0;
}

static int32_t fail(void *user, uint64_t step, const double *u, double *x, double *y)
{
    (void)user, (void)step, (void)u, (void)x, (void)y;
    return INT32_MIN;
}

static void show(const sofo_controller *c, sofo_status status)
{
    print("message ");
    print(sofo_status_name(status));
    print(": ");
    print(sofo_last_error(c));
    print("\n");
}

bool trace_messages(void)
{
    sofo_controller *const c = new_controller(N, 0);
    const double numbers[] = {-1, -0.1, -123456.7, -1234567, -2.5e-5, -1e300, -5e-324, NAN};
    for (size_t k = 0; k < sizeof numbers / sizeof *numbers; ++k) {
        show(c, sofo_set_regularization(c, numbers[k]));
    }
    const double zeros[N] = {0}, lower[N] = {[10] = 1.05}, wild[N] = {[11] = INFINITY};
    show(c, sofo_set_projection_box(c, lower, zeros));
    show(c, sofo_set_method(c, -77));
    show(c, sofo_checkpoint_load(c, zeros, sizeof zeros));
    if (sofo_set_step_size(c, 0.1) || sofo_set_input_quadratic(c, NULL, NULL) ||
        sofo_set_projection(c, forget_the_last, NULL) || sofo_set_measurement(c, fail, NULL)) {
        return false;
    }
    show(c, sofo_step_measured(c, wild, NULL));
    show(c, sofo_step_measured(c, zeros, NULL));
    show(c, sofo_step(c));
    return true;
}
