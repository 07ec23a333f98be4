/* With no model, the controller learns C. P excites itself by not complying; Q needs a dither. */
#include "example.h"

int main(void)
{
    const double targets[] = {1, 0}, upper[] = {1.05};
    const double scales[] = {1, 1}, amplitudes[] = {0, 0.01};
    sofo_controller *c = create(2, 1);
    check(c, sofo_set_input_quadratic(c, NULL, targets));
    check(c, sofo_set_limits(c, NULL, upper));
    check(c, sofo_set_step_size_auto(c));
    check(c, sofo_set_learning(c, scales, 500));
    check(c, sofo_set_dither(c, amplitudes, 1));

    double u[2], learnt[2];
    for (int step = 0; step < 2000; ++step) {
        check(c, sofo_get_setpoint(c, u));
        const double x[] = {u[0] * uniform(0.8, 1), u[1]};
        const double voltage = 1 + 0.10 * x[0] + 0.06 * x[1] + uniform(-1e-4, 1e-4);
        check(c, sofo_step_measured(c, x, &voltage));
    }
    check(c, sofo_get_sensitivity_dense(c, learnt));
    sofo_destroy(c);

    printf("learnt C = (%.4f, %.4f); the plant's is (0.10, 0.06)\n", learnt[0], learnt[1]);
    return fabs(learnt[0] - 0.10) > 0.003 || fabs(learnt[1] - 0.06) > 0.003;
}
