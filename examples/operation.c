/* A host tells its operator how the loop is doing, and resumes from a checkpoint after a restart.
 */
#include "example.h"

static sofo_controller *set_up(void)
{
    const double sensitivity[] = {0.1, 0.1}, targets[] = {1, 1}, upper[] = {1.05};
    const double tolerances[] = {0.1, 0.1};
    sofo_controller *c = create(2, 1);
    check(c, sofo_set_sensitivity_dense(c, sensitivity));
    check(c, sofo_set_input_quadratic(c, NULL, targets));
    check(c, sofo_set_step_size_auto(c));
    check(c, sofo_set_limits(c, NULL, upper));
    check(c, sofo_set_settling(c, tolerances, 100));
    return c;
}

/* The second agent gives 70% of what it is asked for, give or take 5%. */
static void step(sofo_controller *c, double share)
{
    double u[2];
    check(c, sofo_get_setpoint(c, u));
    const double x[] = {u[0], share * u[1]};
    const double voltage = 1 + 0.1 * (x[0] + x[1]);
    check(c, sofo_step_measured(c, x, &voltage));
}

static int report(const sofo_controller *c)
{
    static const char *const names[] = {"free", "binding", "unmet"};
    double mean[2], spread[2], multiplier;
    int32_t limit, settled;
    uint8_t missing;
    check(c, sofo_get_compliance(c, mean, spread));
    check(c, sofo_get_limit_report(c, &limit, &multiplier, NULL));
    check(c, sofo_get_missing(c, NULL, &missing));
    check(c, sofo_get_settled(c, &settled));
    for (int i = 0; i < 2; ++i) {
        printf("agent %d complies %.2f +- %.2f\n", i, mean[i], spread[i]);
    }
    printf("the voltage is %s; its limit is %s, with a multiplier of %.1f\n",
           missing ? "not read" : "read", names[limit], multiplier);
    printf("the loop has %s\n", settled ? "settled" : "not settled");
    return settled && limit == SOFO_LIMIT_BINDING && fabs(mean[1] - 0.7) < 0.02;
}

int main(void)
{
    sofo_controller *c = set_up();
    for (int k = 0; k < 1000; ++k) {
        step(c, uniform(0.65, 0.75));
    }
    const int healthy = report(c);

    size_t size;
    check(c, sofo_checkpoint_size(c, &size));
    void *bytes = malloc(size);
    check(c, sofo_checkpoint_save(c, bytes, size));

    /* After a restart: the same settings, and then the state. */
    sofo_controller *resumed = set_up();
    check(resumed, sofo_checkpoint_load(resumed, bytes, size));
    free(bytes);

    int same = 1;
    for (int k = 0; k < 1000; ++k) {
        const double share = uniform(0.65, 0.75);
        double u[2], v[2];
        step(c, share);
        step(resumed, share);
        check(c, sofo_get_setpoint(c, u));
        check(resumed, sofo_get_setpoint(resumed, v));
        same = same && u[0] == v[0] && u[1] == v[1];
    }
    printf("resumed from %zu bytes, the setpoints %s\n", size, same ? "are the same" : "differ");
    sofo_destroy(resumed);
    sofo_destroy(c);
    return !(healthy && same);
}
