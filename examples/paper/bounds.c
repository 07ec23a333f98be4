/* How loose the limiting bound is on the toy problem, and how good the step that minimizes it.
 * Prints CSV. */
#include "loop.h"

#include <stdio.h>

static void print_row(const char *name, const toy *problem, const toy_constants *k,
                      const char *choice, double alpha)
{
    const double mse = loop_run(problem, (loop_settings){.alpha = alpha}, TOY_STEPS).mse;
    printf("%s,%.3g,%.3g,%.3g,%.3g,%.3g,%s,%.3g,%.3g,", name, k->mu, k->lipschitz, k->sigma,
           k->error, k->drift, choice, alpha, mse);
    double bound = 0.0;
    if (sofo_theory_mse_limit(k->mu, k->lipschitz, 0.0, k->sigma, k->error, TOY_RADIUS, k->drift,
                              alpha, &bound, NULL) == SOFO_OK) {
        printf("%.3g,%.3g\n", bound, bound / mse);
    } else {
        puts(","); /* Past the safe step there is no bound. */
    }
}

static void print_problem(const char *name, toy_motion motion, double noise)
{
    const toy problem = toy_reference(motion, noise);
    const toy_constants k = toy_constants_over(&problem, TOY_STEPS);
    print_row(name, &problem, &k, "paper", 0.002);
    if (motion != TOY_STILL) {
        double alpha = 0.0;
        require(sofo_theory_best_step(k.mu, k.lipschitz, 0.0, k.sigma, k.error, TOY_RADIUS, k.drift,
                                      &alpha, NULL),
                NULL);
        print_row(name, &problem, &k, "least bound", alpha);
        print_row(name, &problem, &k, "least mse", loop_best_step(&problem, (loop_settings){0}));
    }
}

int main(void)
{
    puts("problem,mu,lipschitz,sigma,error,drift,step,alpha,mse,bound,ratio");
    print_problem("still", TOY_STILL, 0.0);
    print_problem("still with noise", TOY_STILL, 1.0);
    print_problem("sine", TOY_SINE, 0.0);
    print_problem("sine with noise", TOY_SINE, 1.0);
    print_problem("waves with noise", TOY_WAVES, 1.0);
    return 0;
}
