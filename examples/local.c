/* A coordinator and one small controller for each inverter do what the central one does. */
#include "example.h"

enum { AGENTS = 3, N = 2 * AGENTS };

static const double sensitivity[N] = {0.03, 0.02, 0.06, 0.04, 0.10, 0.06};

/* All inverters are alike, so a controller of one takes the first values of each array. */
static sofo_controller *for_inverters(size_t n_inputs, size_t n_outputs)
{
    const double weights[N] = {4, 1, 4, 1, 4, 1}, targets[N] = {0.8, 0, 0.8, 0, 0.8, 0};
    const double rating[AGENTS] = {0.9, 0.9, 0.9}, upper[] = {1.05};
    sofo_controller *c = create(n_inputs, n_outputs);
    check(c, sofo_set_input_quadratic(c, weights, targets));
    check(c, sofo_set_projection_inverters(c, NULL, NULL, NULL, NULL, rating));
    check(c, sofo_set_step_size(c, 0.05));
    if (n_outputs > 0) {
        check(c, sofo_set_sensitivity_dense(c, sensitivity));
        check(c, sofo_set_limits(c, NULL, upper));
    }
    return c;
}

int main(void)
{
    sofo_controller *central = for_inverters(N, 1), *coordinator = for_inverters(N, 1);
    sofo_controller *agents[AGENTS] = {for_inverters(2, 0), for_inverters(2, 0),
                                       for_inverters(2, 0)};

    double u[N] = {0}, x[N], signal[N], central_u[N], difference = 0;
    for (int step = 0; step < 1000; ++step) {
        double voltage = 1;
        for (size_t i = 0; i < N; ++i) {
            x[i] = i % 2 ? u[i] : u[i] * uniform(0.5, 1);
            voltage += sensitivity[i] * x[i];
        }

        check(coordinator, sofo_step_coordinator(coordinator, u, &voltage, signal));
        for (size_t a = 0; a < AGENTS; ++a) {
            check(agents[a], sofo_step_local(agents[a], &x[2 * a], &signal[2 * a]));
            check(agents[a], sofo_get_setpoint(agents[a], &u[2 * a]));
        }

        check(central, sofo_step_measured(central, x, &voltage));
        check(central, sofo_get_setpoint(central, central_u));
        for (size_t i = 0; i < N; ++i) {
            difference = fmax(difference, fabs(u[i] - central_u[i]));
        }
    }
    sofo_destroy(central);
    sofo_destroy(coordinator);
    for (size_t a = 0; a < AGENTS; ++a) {
        sofo_destroy(agents[a]);
    }

    printf("the last inverter has P = %.3f, Q = %.3f; local and central differ by at most %g\n",
           u[N - 2], u[N - 1], difference);
    return difference > 0;
}
