/* Two senders share a link, with callbacks only: the host brings its own costs, C and set. */
#include "example.h"

/* Each sender reaches half to all of its rate. The output is the link's load. */
static int32_t measure(void *user, uint64_t step, const double *u, double *x, double *y)
{
    (void)user, (void)step;
    x[0] = u[0] * uniform(0.5, 1);
    x[1] = u[1] * uniform(0.5, 1);
    y[0] = x[0] + x[1];
    return 0;
}

/* g_x is the sum of -priority * log(1 + x). */
static int32_t utility(void *user, uint64_t step, size_t n, const double *x, double *gradient)
{
    (void)step;
    const double *priority = user;
    for (size_t i = 0; i < n; ++i) {
        gradient[i] = -priority[i] / (1 + x[i]);
    }
    return 0;
}

/* g_y is the squared load beyond a capacity of 4. */
static int32_t congestion(void *user, uint64_t step, size_t n, const double *y, double *gradient)
{
    (void)user, (void)step, (void)n;
    gradient[0] = 2 * fmax(y[0] - 4, 0);
    return 0;
}

/* C is a row of ones. */
static int32_t share(void *user, uint64_t step, size_t n_outputs, const double *v, size_t n_inputs,
                     double *product)
{
    (void)user, (void)step, (void)n_outputs;
    for (size_t i = 0; i < n_inputs; ++i) {
        product[i] = v[0];
    }
    return 0;
}

static int32_t not_negative(void *user, uint64_t step, size_t n, const double *point,
                            double *projected)
{
    (void)user, (void)step;
    for (size_t i = 0; i < n; ++i) {
        projected[i] = fmax(point[i], 0);
    }
    return 0;
}

int main(void)
{
    double priority[] = {1, 2}, u[2];
    sofo_controller *c = create(2, 1);
    check(c, sofo_set_measurement(c, measure, NULL));
    check(c, sofo_set_input_gradient(c, utility, priority));
    check(c, sofo_set_output_gradient(c, congestion, NULL));
    check(c, sofo_set_sensitivity(c, share, NULL));
    check(c, sofo_set_projection(c, not_negative, NULL));
    check(c, sofo_set_step_size(c, 0.01));
    for (int step = 0; step < 20000; ++step) {
        check(c, sofo_step(c));
    }
    check(c, sofo_get_setpoint(c, u));
    sofo_destroy(c);

    const double load = 0.75 * (u[0] + u[1]);
    printf("rates %.2f and %.2f, mean load %.2f of 4\n", u[0], u[1], load);
    return !(u[1] > u[0] && fabs(load - 4) < 0.4);
}
