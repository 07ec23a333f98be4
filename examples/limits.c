/* A limit on the mean is crossed on half of the steps. A limit at a risk is crossed at that risk.
 */
#include "example.h"

static double share_over(double risk)
{
    const double sensitivity[] = {0.1, 0.1}, targets[] = {1, 1}, upper[] = {1.05};
    sofo_controller *c = create(2, 1);
    check(c, sofo_set_sensitivity_dense(c, sensitivity));
    check(c, sofo_set_input_quadratic(c, NULL, targets));
    check(c, sofo_set_step_size_auto(c));
    check(c, sofo_set_limits(c, NULL, upper));
    check(c, sofo_set_limit_risk(c, risk));

    double u[2], over = 0, multiplier, margin;
    for (int step = 0; step < 50000; ++step) {
        check(c, sofo_get_setpoint(c, u));
        const double x[] = {u[0] * uniform(0.5, 1), u[1] * uniform(0.5, 1)};
        const double voltage = 1 + 0.1 * (x[0] + x[1]);
        over += (voltage > 1.05) / 50000.0;
        check(c, sofo_step_measured(c, x, &voltage));
    }
    check(c, sofo_get_limit_report(c, NULL, &multiplier, &margin));
    printf("risk %.2f: over on %.1f%% of steps, multiplier %.1f, margin %.4f\n", risk, 100 * over,
           multiplier, margin);
    sofo_destroy(c);
    return over;
}

int main(void)
{
    const double on_the_mean = share_over(0);
    return !(on_the_mean > 0.4 && share_over(0.01) < 0.012);
}
