/* A 5 kW and a 5 MW unit, stated in watts and read three steps late, with no step size to pick. */
#include "example.h"

int main(void)
{
    const double targets[] = {5e3, 5e6};
    const double weights[] = {1 / (5e3 * 5e3), 1 / (5e6 * 5e6)};
    sofo_controller *c = create(2, 0);
    check(c, sofo_set_input_quadratic(c, weights, targets));
    check(c, sofo_set_step_size_auto(c));
    check(c, sofo_set_delay(c, 3));

    double sent[4][2] = {{0}}, alpha[2]; /* a ring of the last four setpoints */
    for (int step = 0; step < 100; ++step) {
        check(c, sofo_get_setpoint(c, sent[step % 4]));
        check(c, sofo_step_measured(c, sent[(step + 1) % 4], NULL));
    }
    check(c, sofo_get_step_sizes(c, alpha));
    sofo_destroy(c);

    printf("steps %.2g and %.2g reach %.0f W and %.0f W\n", alpha[0], alpha[1], sent[3][0],
           sent[3][1]);
    return fabs(sent[3][0] / 5e3 - 1) > 1e-4 || fabs(sent[3][1] / 5e6 - 1) > 1e-4;
}
