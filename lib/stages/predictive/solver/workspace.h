/* The solver's scratch, which the files of this folder share. None of it outlives a solve. */
#ifndef SOFO_LIB_WORKSPACE_H
#define SOFO_LIB_WORKSPACE_H

#include "base/allocation.h"
#include "parts/problem.h"
#include "parts/sensitivities/gram.h"
#include "stages/predictive/solver/program.h"

/* A disc's multiplier moves along its own direction, and across it. Those two rows are adjacent. */
typedef enum sofo_row_kind { SOFO_SIDE, SOFO_GOAL, SOFO_ALONG, SOFO_ACROSS } sofo_row_kind;

/* One multiplier that a round may move. */
typedef struct sofo_row {
    sofo_row_kind kind;
    size_t index;
    size_t n_terms;
    sofo_term terms[2];
    size_t n_listed; /* how many of the listed outputs the rows up to this one use */

    double excess;    /* the dual's slope */
    double tolerance; /* within which that counts as 0 */
    double softness;  /* the dual's curvature, beside that of G alpha J G' */
    double norm;
    double least; /* the bounds on its move */
    double most;
} sofo_row;

typedef struct sofo_workspace {
    /* What is being solved. */
    sofo_problem *problem;
    const sofo_program *program;
    sofo_duals *duals;
    double *goals; /* their multipliers */
    double pull;   /* the sum of the multipliers times their norms, which sets the rounding */
    double trust;  /* how far a round should move a new multiplier, times its norm */

    /* For each input. */
    double *z; /* point - alphas G' multipliers */
    double *u; /* its projection */
    double *trial_z;
    double *trial_u;
    double *force;
    double *inputs;
    double *diagonal; /* alpha J, in blocks of two */
    double *cross;

    /* For each output. */
    double *level;
    double *width;
    double *weights[2];  /* of the plain and the squared rows; 0 between products */
    double *products[2]; /* of a push, or marks in the search for live sides */
    uint32_t *listed;
    uint8_t *is_listed;
    size_t n_listed;

    /* The sides that have a multiplier, or were past their bound when all were last predicted. */
    uint32_t *live;
    size_t n_live;

    /* For each row. */
    size_t capacity;
    size_t n_rows;
    sofo_row *rows;
    sofo_term *terms;
    double *move;
    double *numbers;  /* four */
    uint32_t *places; /* two */
    double *hessian;  /* packed lower triangles */
    double *factor;
} sofo_workspace;

/* The most rows of one round. Their triangles take memory that is linear in the sizes. */
static inline size_t sofo_row_capacity(size_t n, size_t m)
{
    const size_t most = 512 + 2 * (size_t)sqrt((double)n + (double)m);
    return m < most / 2 ? 2 * m + 2 : most;
}

#define SOFO_WORKSPACE_ARRAYS(work, n, m, k)                                                       \
    SOFO_ARRAY((work).goals, sofo_smaller(m, SOFO_MOST_GOALS)), SOFO_ARRAY((work).z, n),           \
        SOFO_ARRAY((work).u, n), SOFO_ARRAY((work).trial_z, n), SOFO_ARRAY((work).trial_u, n),     \
        SOFO_ARRAY((work).force, n), SOFO_ARRAY((work).inputs, n), SOFO_ARRAY((work).diagonal, n), \
        SOFO_ARRAY((work).cross, (n) / 2), SOFO_ARRAY((work).level, m),                            \
        SOFO_ARRAY((work).width, m), SOFO_ARRAY((work).weights[0], m),                             \
        SOFO_ARRAY((work).weights[1], m), SOFO_ARRAY((work).products[0], m),                       \
        SOFO_ARRAY((work).products[1], m), SOFO_ARRAY((work).live, sofo_size_product(2, m)),       \
        SOFO_ARRAY((work).listed, m), SOFO_ARRAY((work).is_listed, m), SOFO_ARRAY((work).rows, k), \
        SOFO_ARRAY((work).terms, k), SOFO_ARRAY((work).move, k),                                   \
        SOFO_ARRAY((work).numbers, 4 * (k)), SOFO_ARRAY((work).places, 2 * (k)),                   \
        SOFO_ARRAY((work).hessian, sofo_packed(k)), SOFO_ARRAY((work).factor, sofo_packed(k))

#endif
