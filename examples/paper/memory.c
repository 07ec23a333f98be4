/* How the denoised gradient's MSE on the still problem depends on its memory. Prints CSV. */
#include "loop.h"

#include <stdio.h>

/* The moments change so slowly that one run holds few independent errors. */
enum { RUNS = 8 };

static double mean_mse(const toy *problem, loop_settings settings)
{
    double sum = 0.0;
    for (settings.seed = 0; settings.seed < RUNS; settings.seed++) {
        sum += loop_run(problem, settings, TOY_STEPS).mse;
    }
    return sum / RUNS;
}

int main(void)
{
    const toy problem = toy_reference(TOY_STILL, 0.0);
    const double memories[] = {200.0, 1000.0, 10000.0, 100000.0};
    const double sofo = mean_mse(&problem, (loop_settings){.alpha = 0.01});

    puts("memory,sofo,denoised,gain");
    for (size_t i = 0; i < sizeof memories / sizeof *memories; i++) {
        const loop_settings settings = {
            .method = SOFO_METHOD_DENOISED, .alpha = 0.01, .memory = memories[i]};
        const double denoised = mean_mse(&problem, settings);
        printf("%.0f,%.3g,%.3g,%.3g\n", memories[i], sofo, denoised, sofo / denoised);
    }
    return 0;
}
