/* The denoised gradient rests at the optimum, where S-OFO keeps moving round it. */
#include "example.h"

/* y = x - 1 with x uniform between 0 and u, so E[y^2] is least at u = 1.5. */
static double mean_squared_error(int32_t method)
{
    const double sensitivity = 1;
    sofo_controller *c = create(1, 1);
    check(c, sofo_set_sensitivity_dense(c, &sensitivity));
    check(c, sofo_set_output_quadratic(c, NULL, NULL));
    check(c, sofo_set_step_size(c, 0.1));
    check(c, sofo_set_method(c, method));
    check(c, sofo_set_compliance_memory(c, 10000));

    double u, error = 0;
    for (int step = 0; step < 100000; ++step) {
        check(c, sofo_get_setpoint(c, &u));
        const double x = u * uniform(0, 1), y = x - 1;
        check(c, sofo_step_measured(c, &x, &y));
        error += step < 50000 ? 0 : (u - 1.5) * (u - 1.5) / 50000;
    }
    sofo_destroy(c);
    return error;
}

int main(void)
{
    const double stochastic = mean_squared_error(SOFO_METHOD_STOCHASTIC);
    const double denoised = mean_squared_error(SOFO_METHOD_DENOISED);
    printf("mean squared error: S-OFO %.1e, denoised %.1e\n", stochastic, denoised);
    return denoised > stochastic / 50;
}
