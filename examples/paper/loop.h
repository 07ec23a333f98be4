/* The toy problem in closed loop with a controller, and how well that does. */
#ifndef PAPER_LOOP_H
#define PAPER_LOOP_H

#include "toy.h"

#include <sofo/sofo.h>

/* The steps that the denoised gradient averages over, where an experiment does not vary them. */
#define LOOP_MEMORY 10000.0

/* A field left at zero keeps the library's default. */
typedef struct {
    int32_t method;
    double alpha;
    double memory;
    double filter;
    uint64_t seed;
} loop_settings;

typedef struct {
    const toy *problem;
    sofo_controller *controller;
    uint64_t random;
    uint64_t step;
    double w[2];
    double optimizer[2];
    double u[2];
} loop;

typedef struct {
    double mse;     /* The mean squared distance from the setpoint to the optimizer. */
    double jitter;  /* The RMS change of the setpoint in one step. */
    double mean[2]; /* The mean setpoint. */
} loop_score;

/* Ends the program with the library's message unless `status` is SOFO_OK. */
void require(sofo_status status, const sofo_controller *controller);

/* Starts at the optimizer. The problem must outlive the loop. */
loop loop_open(const toy *problem, loop_settings settings);
void loop_step(loop *run);
double loop_squared_error(const loop *run);
void loop_close(loop *run);

/* Scores a run of `steps` steps. As in the paper, a still problem counts only its second half. */
loop_score loop_run(const toy *problem, loop_settings settings, uint64_t steps);

/* The step size with the least MSE over TOY_STEPS, to within 6%, between 1e-4 and 1. */
double loop_best_step(const toy *problem, loop_settings settings);

#endif
