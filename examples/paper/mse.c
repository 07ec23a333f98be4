/* The paper's experiment on the stationary MSE. Prints it against the step size as CSV, and fails
 * if S-OFO strays from the closed form. */
#include "loop.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

/* Errors stay correlated for 1 / (alpha mu) steps, so a small step needs a longer run than the
 * paper's to keep the sampling error near 2%. */
static uint64_t steps_for(double alpha)
{
    return (uint64_t)llround(fmax(TOY_STEPS, 3000.0 / alpha));
}

static double mse_of(const toy *problem, int32_t method, double alpha)
{
    const loop_settings settings = {.method = method, .alpha = alpha, .memory = LOOP_MEMORY};
    return loop_run(problem, settings, steps_for(alpha)).mse;
}

int main(void)
{
    const toy problem = toy_reference(TOY_STILL, 0.0);
    double worst = 0.0;

    puts("alpha,steps,sofo,closed_form,ratio,dofo,dofo_squared_bias,denoised");
    for (int quarter_decades = 0; quarter_decades <= 8; quarter_decades++) {
        const double alpha = 1e-3 * pow(10.0, quarter_decades / 4.0);
        const double mse = mse_of(&problem, SOFO_METHOD_STOCHASTIC, alpha);
        const double exact = toy_stationary_mse(&problem, alpha);
        printf("%.4g,%.0f,%.4g,%.4g,%.3f,%.4g,%.4g,%.4g\n", alpha, (double)steps_for(alpha), mse,
               exact, mse / exact, mse_of(&problem, SOFO_METHOD_DETERMINISTIC, alpha),
               toy_squared_bias(&problem), mse_of(&problem, SOFO_METHOD_DENOISED, alpha));
        worst = fmax(worst, fabs(mse / exact - 1.0));
    }
    if (worst > 0.1) {
        fprintf(stderr, "The MSE is %.0f%% off the closed form.\n", 100.0 * worst);
        return EXIT_FAILURE;
    }
    return EXIT_SUCCESS;
}
