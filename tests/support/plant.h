/* A seeded linear plant with non-compliant agents, and a controller of built-in parts for it. */
#ifndef SOFO_TESTS_PLANT_H
#define SOFO_TESTS_PLANT_H

#include "support.h"

enum {
    WITH_LIMITS = 1 << 0,
    WITH_RISK = 1 << 1,
    WITH_AUTOMATIC_STEPS = 1 << 2,
    WITH_DENOISING = 1 << 3,
    WITH_LEARNING = 1 << 4,
    WITH_DELAY = 1 << 5,
    WITH_SHAPING = 1 << 6,
    WITH_SETTLING = 1 << 7,
    WITH_LOST_READINGS = 1 << 8,
    WITH_EVERYTHING = (1 << 9) - 1,
};

/* Each mix of the stages that use C in other ways than C'v is one of 0 to this, exclusive. */
enum { N_MIXES_THAT_READ_C = WITH_DENOISING << 1 };

typedef struct plant {
    size_t n_inputs;
    size_t n_outputs;
    const double *c;
    unsigned features; /* WITH_* */
} plant;

/* The readings depend on `step` and `u` alone, so a step that is tried again sees the same ones. */
void plant_answer(const plant *model, uint64_t step, const double *u, double *x, double *y);

/* Sets costs, the dense C, a set that binds (inverters, or a box), and the plant's features. */
void plant_configure(const plant *model, sofo_controller *controller);

/* Closes the loop for `steps` steps, which must all commit. */
void plant_run(const plant *model, sofo_controller *controller, size_t steps);

/*
 * Runs `controller` beside one that has only been through plant_configure() and computes without
 * BLAS. Their setpoints and multipliers must agree to rounding at each step.
 */
void assert_follows_dense(const plant *model, sofo_controller *controller, size_t steps);

/* product = C'v, the plain way. */
void plant_pull_back(const plant *model, const double *v, double *product);

/* Writes C'v as the controller computes it. This replaces its costs, set, method and setpoint. */
void controller_pull_back(sofo_controller *controller, size_t n_inputs, size_t n_outputs,
                          const double *v, double *product);

/* Writes the projection of `point`, by one step of a controller without costs or outputs. */
void controller_project(sofo_controller *controller, size_t n, const double *point,
                        double *projected);

/* The point (p, q) projects to (to_p, to_q), to rounding. */
#define ASSERT_PROJECTS(controller, p, q, to_p, to_q)                                              \
    do {                                                                                           \
        double projected[2];                                                                       \
        controller_project(controller, 2, VALUES(p, q), projected);                                \
        ASSERT_CLOSE(2, projected, VALUES(to_p, to_q), 1e-15);                                     \
    } while (0)

#endif
