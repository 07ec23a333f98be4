/* S-OFO against the denoised gradient on the tracking problem, each at its best step. Prints CSV:
 * instance 0 is the reference, and the others are drawn as in the paper. */
#include "loop.h"

#include <stdio.h>

static void print_best(const toy *problem, int32_t method)
{
    loop_settings settings = {.method = method, .memory = LOOP_MEMORY};
    settings.alpha = loop_best_step(problem, settings);
    settings.seed++; /* Score on draws that the search has not seen. */
    printf(",%.2g,%.3g", settings.alpha, loop_run(problem, settings, TOY_STEPS).mse);
}

int main(void)
{
    puts("instance,c_1,c_2,sofo_alpha,sofo,denoised_alpha,denoised");
    for (unsigned instance = 0; instance <= 4; instance++) {
        const toy problem =
            instance == 0 ? toy_reference(TOY_WAVES, 1.0) : toy_drawn(TOY_WAVES, 1.0, instance);
        printf("%u,%.2f,%.2f", instance, problem.c[0], problem.c[1]);
        print_best(&problem, SOFO_METHOD_STOCHASTIC);
        print_best(&problem, SOFO_METHOD_DENOISED);
        putchar('\n');
    }
    return 0;
}
