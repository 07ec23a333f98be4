/* The controller's fields, shared by the stages of the step. */
#ifndef SOFO_LIB_HANDLE_H
#define SOFO_LIB_HANDLE_H

#include "part.h"

#include <sofo/sofo.h>

#include <stdbool.h>

typedef enum sofo_phase { SOFO_IDLE, SOFO_MEASURING, SOFO_STEPPING } sofo_phase;

typedef struct sofo_allocator {
    sofo_allocate_fn allocate;
    sofo_release_fn release;
    void *user;
} sofo_allocator;

/* Which readings a step lacked. The flags are all 0 unless a count is above 0. */
typedef struct sofo_missing {
    uint8_t *x;
    uint8_t *y;
    size_t n_x;
    size_t n_y;
} sofo_missing;

typedef struct sofo_ratios {
    double *latest; /* this step's; NaN where x is missing */
    double *mean;
    double *variance;
    double *deadband; /* negated for a compliant input, which saves an array */
    double lower;
    double upper;
    double least_weight; /* of a new sample in the moments */
} sofo_ratios;

/*
 * A step is a transaction because it writes only to the work arrays and to its stages' "next"
 * copies. State changes in the commit alone, which cannot fail.
 */
struct sofo_controller {
    size_t n_inputs;
    size_t n_outputs;
    sofo_phase phase;
    uint32_t backends;
    sofo_allocator allocator;

    /* Settings. */
    sofo_measure_fn measure;
    void *measure_user;
    sofo_part input_cost;
    sofo_part output_cost;
    sofo_part sensitivity;
    sofo_part compliance;
    sofo_part projection;
    double alpha; /* 0 until it is set, and while steps are automatic */
    bool automatic;
    double eta;
    size_t delay;
    double risk;
    double jitters_per_margin; /* that Gaussian readings need at that risk */

    /* State. */
    uint64_t step;
    double *setpoint;
    double *last_y;

    sofo_ratios ratios;
    sofo_missing last_missing;

    /* Stages that are off while NULL. Each is one allocation. */
    struct sofo_history *history;
    struct sofo_tuning *tuning;
    struct sofo_limits *limits;
    struct sofo_learning *learning;
    struct sofo_shaping *shaping;
    struct sofo_settling *settling;

    /* Work arrays. */
    double *x;
    double *y;
    sofo_missing missing;
    double *output_gradient;
    double *gradient; /* in x, then the point to project */
    double *next;     /* grad g_x, then the gradient in u, then the next setpoint */

    char error[200];
};

#endif
