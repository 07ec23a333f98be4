#include "loop.h"

#include "random.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

void require(sofo_status status, const sofo_controller *controller)
{
    if (status != SOFO_OK) {
        fprintf(stderr, "%s: %s\n", sofo_status_name(status),
                controller != NULL ? sofo_last_error(controller) : "the call failed");
        exit(EXIT_FAILURE);
    }
}

static void follow_optimizer(loop *run)
{
    toy_disturbance(run->problem, run->step, run->w);
    toy_optimizer(run->problem, run->w, run->optimizer);
}

loop loop_open(const toy *problem, loop_settings settings)
{
    loop run = {.problem = problem, .random = settings.seed};
    follow_optimizer(&run);
    require(sofo_create(2, 2, &run.controller), NULL);

    sofo_controller *controller = run.controller;
    const double c[] = {problem->c[0], 0.0, 0.0, problem->c[1]};
    require(sofo_set_sensitivity_dense(controller, c), controller);
    require(sofo_set_output_quadratic(controller, NULL, NULL), controller);
    require(sofo_set_projection_ball(controller, NULL, TOY_RADIUS), controller);
    require(sofo_set_method(controller, settings.method), controller);
    require(sofo_set_step_size(controller, settings.alpha), controller);
    require(sofo_set_filter(controller, settings.filter), controller);
    if (settings.memory > 0.0) {
        require(sofo_set_compliance_memory(controller, settings.memory), controller);
    }
    require(sofo_set_setpoint(controller, run.optimizer), controller);
    require(sofo_get_setpoint(controller, run.u), controller);
    return run;
}

void loop_step(loop *run)
{
    const toy *problem = run->problem;
    double noise[2] = {0.0, 0.0};
    if (problem->noise > 0.0) {
        draw_normals(&run->random, noise);
    }
    double x[2];
    double y[2];
    require(sofo_get_setpoint(run->controller, run->u), run->controller);
    for (int i = 0; i < 2; i++) {
        x[i] = draw_uniform(&run->random) * run->u[i];
        y[i] = problem->c[i] * x[i] + run->w[i] + problem->noise * noise[i];
    }
    require(sofo_step_measured(run->controller, x, y), run->controller);
    require(sofo_get_setpoint(run->controller, run->u), run->controller);
    run->step++;
    if (problem->motion != TOY_STILL) {
        follow_optimizer(run);
    }
}

static double squared_distance(const double a[2], const double b[2])
{
    return (a[0] - b[0]) * (a[0] - b[0]) + (a[1] - b[1]) * (a[1] - b[1]);
}

double loop_squared_error(const loop *run)
{
    return squared_distance(run->u, run->optimizer);
}

void loop_close(loop *run)
{
    sofo_destroy(run->controller);
    run->controller = NULL;
}

loop_score loop_run(const toy *problem, loop_settings settings, uint64_t steps)
{
    const uint64_t skipped = problem->motion == TOY_STILL ? steps / 2 : 0;
    const double weight = 1.0 / (double)(steps - skipped);
    loop run = loop_open(problem, settings);
    loop_score score = {0};
    while (run.step < steps) {
        const double before[] = {run.u[0], run.u[1]};
        loop_step(&run);
        if (run.step > skipped) {
            score.mse += weight * loop_squared_error(&run);
            score.jitter += weight * squared_distance(run.u, before);
            score.mean[0] += weight * run.u[0];
            score.mean[1] += weight * run.u[1];
        }
    }
    score.jitter = sqrt(score.jitter);
    loop_close(&run);
    return score;
}

static double mse_at(const toy *problem, loop_settings settings, double exponent)
{
    settings.alpha = pow(10.0, exponent);
    return loop_run(problem, settings, TOY_STEPS).mse;
}

/* A golden-section search on log alpha. Every run sees the same draws, so the MSE is smooth. */
double loop_best_step(const toy *problem, loop_settings settings)
{
    const double golden = (3.0 - sqrt(5.0)) / 2.0;
    double near = -4.0;
    double far = 0.0;
    double best = near + golden * (far - near);
    double least = mse_at(problem, settings, best);
    while (fabs(far - best) > log10(1.06)) {
        const double trial = best + golden * (far - best);
        const double mse = mse_at(problem, settings, trial);
        if (mse < least) {
            near = best;
            best = trial;
            least = mse;
        } else {
            far = near;
            near = trial;
        }
    }
    return pow(10.0, best);
}
