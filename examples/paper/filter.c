/* What the low-pass filter does to S-OFO's MSE and jitter, beside what a smaller step does. Prints
 * CSV. */
#include "loop.h"

#include <stdio.h>

static void print_row(double alpha, double filter)
{
    const toy still = toy_reference(TOY_STILL, 0.0);
    const toy moving = toy_reference(TOY_WAVES, 1.0);
    const loop_settings settings = {.alpha = alpha, .filter = filter};
    const loop_score at_rest = loop_run(&still, settings, TOY_STEPS);
    const loop_score tracking = loop_run(&moving, settings, TOY_STEPS);
    printf("%g,%g,%.3g,%.3g,%.3g,%.3g\n", alpha, filter, at_rest.mse, at_rest.jitter, tracking.mse,
           tracking.jitter);
}

int main(void)
{
    const double lags[] = {0.0, 1.0, 3.0, 10.0, 30.0, 100.0, 300.0};
    const double smaller_steps[] = {0.005, 0.002, 0.001, 0.0005};

    puts("alpha,filter,still_mse,still_jitter,tracking_mse,tracking_jitter");
    for (size_t i = 0; i < sizeof lags / sizeof *lags; i++) {
        print_row(0.01, lags[i]);
    }
    for (size_t i = 0; i < sizeof smaller_steps / sizeof *smaller_steps; i++) {
        print_row(smaller_steps[i], 0.0);
    }
    return 0;
}
