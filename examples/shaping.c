/* An agent with a dead zone and a meter that fails at times gets a slow, smooth setpoint. */
#include "example.h"

int main(void)
{
    const double target = 1, deadband = 0.15, max_change = 0.02;
    sofo_controller *c = create(1, 0);
    check(c, sofo_set_input_quadratic(c, NULL, &target));
    check(c, sofo_set_step_size_auto(c));
    check(c, sofo_set_deadband(c, &deadband)); /* Else a ratio of 0 would keep it in the zone. */
    check(c, sofo_set_rate_limit(c, &max_change));
    check(c, sofo_set_filter(c, 3));

    double u = 0, fastest = 0;
    for (int step = 0; step < 500; ++step) {
        const double before = u;
        const double x = uniform(0, 1) < 0.1 ? NAN : (u > 0.1) * u;
        const sofo_status status = sofo_step_measured(c, &x, NULL);
        check(c, status == SOFO_HELD_NO_READING ? SOFO_OK : status);
        check(c, sofo_get_setpoint(c, &u));
        fastest = fmax(fastest, fabs(u - before));
    }
    sofo_destroy(c);

    printf("the setpoint reached %.4f, by at most %.4f a step\n", u, fastest);
    return fabs(u - target) > 1e-4 || fastest > 0.0201;
}
