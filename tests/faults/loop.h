/*
 * A small closed loop in which any stage can be on: three inverters on one line, whose far end is
 * over its limit unless they act. It needs only libsofo, and gives the same bits on every platform.
 */
#ifndef SOFO_TESTS_LOOP_H
#define SOFO_TESTS_LOOP_H

#include <sofo/sofo.h>

#include <stdbool.h>

enum { LOOP_AGENTS = 3, LOOP_INPUTS = 2 * LOOP_AGENTS, LOOP_OUTPUTS = 3, LOOP_DELAY_STEPS = 2 };

enum {
    LOOP_AUTO_STEP = 1 << 0,
    LOOP_DELAY = 1 << 1,
    LOOP_LIMITS = 1 << 2,
    LOOP_RISK = 1 << 3,
    LOOP_LEARNING = 1 << 4, /* needs LOOP_DENSE */
    LOOP_RATE_LIMIT = 1 << 5,
    LOOP_FILTER = 1 << 6,
    LOOP_DITHER = 1 << 7,
    LOOP_SETTLING = 1 << 8,
    LOOP_COMMON_STAGES = (1 << 9) - 1, /* These leave the problem and the plant as they are. */
    LOOP_PRICES = 1 << 9,
    LOOP_CAPS = 1 << 10,
    LOOP_MAGNITUDES = 1 << 11, /* This and the rest need the predictive method. */
    LOOP_LEVELS = 1 << 12,
    LOOP_DWELL = 1 << 13,
    LOOP_OUTPUT_DELAYS = 1 << 14,
    LOOP_WORK_LIMIT = 1 << 15,
    LOOP_EVERY_STAGE = (1 << 16) - 1,
};

/* A method is one of SOFO_METHOD_*, or this. */
enum { LOOP_HOST_METHOD = SOFO_METHOD_PREDICTIVE + 1, LOOP_METHODS };

typedef enum loop_set { LOOP_INVERTERS, LOOP_BOX, LOOP_BALL, LOOP_HOST_SET, LOOP_SETS } loop_set;
typedef enum loop_form { LOOP_DENSE, LOOP_SPARSE, LOOP_RADIAL, LOOP_HOST_C, LOOP_FORMS } loop_form;

typedef struct loop_design {
    unsigned stages;
    int32_t method;
    loop_set set;
    loop_form sensitivity;
    bool host_costs;
} loop_design;

/* What a callback hands to the controller. */
typedef enum loop_message {
    LOOP_X,
    LOOP_Y,
    LOOP_INPUT_GRADIENT,
    LOOP_OUTPUT_GRADIENT,
    LOOP_SENSITIVITY,
    LOOP_COMPLIANCE,
    LOOP_PROJECTION,
    LOOP_MESSAGES,
} loop_message;

/* Carries `n` right values to `out`, or fails to. Its result is the callback's. */
typedef int32_t (*loop_courier_fn)(void *user, loop_message message, size_t n, const double *right,
                                   double *out);

/* Its noise depends only on the seed and the step, and it moves on only with a committed step. */
typedef struct loop_plant {
    uint64_t seed;
    double available; /* the share of its full size that the set has now */
    double on_the_way[LOOP_DELAY_STEPS][LOOP_INPUTS];
    double answered_before[LOOP_INPUTS]; /* what a late meter still shows */
} loop_plant;

/* Callbacks point to a started loop, so it must not move. */
typedef struct loop {
    loop_design design;
    sofo_controller *controller;
    loop_plant plant;
    loop_courier_fn courier; /* NULL delivers faithfully */
    void *courier_user;
} loop;

/* The plant's true C. */
extern const double loop_sensitivity[LOOP_OUTPUTS * LOOP_INPUTS];

/* The design without what would conflict. Levels give way to a set or learning, shaping to levels.
 */
loop_design loop_without_conflicts(loop_design design);

/* That of the stored predictive checkpoints: a box, and every stage but learning. */
loop_design loop_stored_design(void);

/* Sets up a new controller of LOOP_INPUTS and LOOP_OUTPUTS, which the caller still owns. */
sofo_status loop_start(loop *self, loop_design design, sofo_controller *controller);

/* Each of these gives the controller one part, as the design and the plant now have it. */
sofo_status loop_install_costs(loop *self);
sofo_status loop_install_sensitivity(loop *self);
sofo_status loop_install_method(loop *self);
sofo_status loop_install_set(loop *self);
sofo_status loop_install_stages(loop *self);

sofo_status loop_step(loop *self);

/* Stops at the first step that does not commit. */
sofo_status loop_run(loop *self, size_t steps);

/* Whether the controller's setpoint is finite, inside the set and on its levels. */
bool loop_is_feasible(const loop *self);

#endif
