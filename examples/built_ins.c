/* Two PV inverters hold a voltage limit, with built-in parts only: the host writes no maths. */
#include <sofo/sofo.h>
#include <stdio.h>
#include <stdlib.h>

int main(void)
{
    const double c[] = {0.05, 0.03, 0.10, 0.06}; /* the voltage's answer to P1, Q1, P2, Q2 */
    const double weights[] = {4, 1, 4, 1}, targets[] = {0.8, 0, 0.8, 0};
    const double available[] = {0.8, 0.8}, rating[] = {0.9, 0.9}, v_max[] = {1.05};
    sofo_controller *pv;
    int failed = sofo_create(4, 1, &pv) || sofo_set_sensitivity_dense(pv, c) ||
                 sofo_set_input_quadratic(pv, weights, targets) ||
                 sofo_set_projection_inverters(pv, NULL, available, NULL, NULL, rating) ||
                 sofo_set_limits(pv, NULL, v_max) || sofo_set_step_size_auto(pv);

    double u[4] = {0}, x[4], mean = 0;
    for (int step = 0; step < 2000 && !failed; ++step) {
        double voltage = 1;
        for (int i = 0; i < 4; ++i) { /* The plant: each unit delivers 60 to 100% of its P. */
            x[i] = i % 2 ? u[i] : u[i] * (0.6 + 0.4 * rand() / RAND_MAX);
            voltage += c[i] * x[i];
        }
        mean += step < 1000 ? 0 : voltage / 1000;
        failed = sofo_step_measured(pv, x, &voltage) || sofo_get_setpoint(pv, u);
    }
    printf("mean voltage %.4f pu (1.096 uncontrolled) %s\n", mean, sofo_last_error(pv));
    sofo_destroy(pv);
    return failed || mean > 1.051;
}
