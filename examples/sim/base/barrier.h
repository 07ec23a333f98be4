/*
 * Small, dense convex programs, by a primal-dual interior-point method. It shares nothing with
 * libsofo, so that each can be held against the other.
 */
#ifndef SIM_BARRIER_H
#define SIM_BARRIER_H

#include <stdbool.h>
#include <stddef.h>

/* Asks that the sum of a[j] z[j], or of its squares, be at most `bound`. */
typedef struct barrier_row {
    double *a;
    bool is_squared;
    double bound;
    double price; /* of each unit beyond the bound; INFINITY if it must hold */

    /* The solver's own. */
    double slack, excess, multiplier, weight, residual, change;
} barrier_row;

/* Minimize z'Hz / 2 + g'z within the rows. Values of z, H and the rows should be of order 1. */
typedef struct barrier_problem {
    size_t n, n_rows;
    double *hessian, *gradient;
    barrier_row *rows;

    double *coefficients, *system, *move, *normal;
} barrier_problem;

/* Call barrier_release afterwards, whether or not there was the memory. */
bool barrier_init(barrier_problem *problem, size_t n, size_t most_rows);
void barrier_release(barrier_problem *problem);

/* No cost, and no rows. */
void barrier_clear(barrier_problem *problem);

/* A new row, whose `a` is all zeros. */
barrier_row *barrier_add_row(barrier_problem *problem, double bound, double price);

/* Start from `z`, which may break rows, and replace it. False if it does not converge. */
bool barrier_solve(barrier_problem *problem, double *z);

#endif
