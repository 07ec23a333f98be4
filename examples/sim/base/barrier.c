/*
 * A row's value c meets c + slack = excess at the solution, and its multiplier lies between 0 and
 * its price. Newton's method follows slack * multiplier = excess * (price - multiplier) = mu to 0.
 */
#include "base/barrier.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#define MAX_ITERATIONS 200
#define TOLERANCE 1e-9
#define MU_SHRINK 0.1
#define SHARE_TO_BOUNDARY 0.99

bool barrier_init(barrier_problem *problem, size_t n, size_t most_rows)
{
    *problem = (barrier_problem){
        .n = n,
        .hessian = calloc(n, n * sizeof(double)),
        .gradient = calloc(n, sizeof(double)),
        .rows = calloc(most_rows, sizeof(barrier_row)),
        .coefficients = calloc(most_rows, n * sizeof(double)),
        .system = calloc(n, n * sizeof(double)),
        .move = calloc(n, sizeof(double)),
        .normal = calloc(n, sizeof(double)),
    };
    return problem->hessian && problem->gradient && problem->rows && problem->coefficients &&
           problem->system && problem->move && problem->normal;
}

void barrier_release(barrier_problem *problem)
{
    free(problem->hessian);
    free(problem->gradient);
    free(problem->rows);
    free(problem->coefficients);
    free(problem->system);
    free(problem->move);
    free(problem->normal);
}

void barrier_clear(barrier_problem *problem)
{
    memset(problem->hessian, 0, problem->n * problem->n * sizeof(double));
    memset(problem->gradient, 0, problem->n * sizeof(double));
    problem->n_rows = 0;
}

barrier_row *barrier_add_row(barrier_problem *problem, double bound, double price)
{
    double *a = problem->coefficients + problem->n_rows * problem->n;
    memset(a, 0, problem->n * sizeof *a);
    problem->rows[problem->n_rows] = (barrier_row){.a = a, .bound = bound, .price = price};
    return &problem->rows[problem->n_rows++];
}

static double dot(size_t n, const double *first, const double *second)
{
    double sum = 0;
    for (size_t j = 0; j < n; j++) {
        sum += first[j] * second[j];
    }
    return sum;
}

/* How far the row is beyond its bound. Its gradient goes to problem->normal. */
static double evaluate(barrier_problem *problem, const barrier_row *row, const double *z)
{
    for (size_t j = 0; j < problem->n; j++) {
        problem->normal[j] = row->is_squared ? 2 * row->a[j] * row->a[j] * z[j] : row->a[j];
    }
    return dot(problem->n, problem->normal, z) * (row->is_squared ? 0.5 : 1) - row->bound;
}

static double price_left(const barrier_row *row)
{
    return row->price - row->multiplier;
}

/* Eliminate the row's own unknowns from Newton's equations, of which we keep the lower half. */
static void fold_row(barrier_problem *problem, barrier_row *row, const double *z, double mu)
{
    const size_t n = problem->n;
    const double *normal = problem->normal;
    row->residual = evaluate(problem, row, z) + mu / row->multiplier - mu / price_left(row);
    row->weight = 1 / (row->slack / row->multiplier + row->excess / price_left(row));
    for (size_t i = 0; i < n; i++) {
        if (row->a[i] == 0) {
            continue;
        }
        problem->move[i] -= (row->multiplier + row->weight * row->residual) * normal[i];
        for (size_t j = 0; j <= i; j++) {
            problem->system[i * n + j] += row->weight * normal[i] * normal[j];
        }
        if (row->is_squared) {
            problem->system[i * n + i] += 2 * row->multiplier * row->a[i] * row->a[i];
        }
    }
}

/* Cholesky's method, in place. A pivot that is lost in rounding holds its variable still. */
static void solve_system(size_t n, double *matrix, double *vector)
{
    for (size_t i = 0; i < n; i++) {
        double *row = matrix + i * n;
        for (size_t j = 0; j < i; j++) {
            row[j] = (row[j] - dot(j, row, matrix + j * n)) / matrix[j * n + j];
        }
        const double pivot = row[i] - dot(i, row, row);
        row[i] = pivot > 1e-15 * row[i] ? sqrt(pivot) : INFINITY;
        vector[i] = (vector[i] - dot(i, row, vector)) / row[i];
    }
    for (size_t i = n; i-- > 0;) {
        vector[i] /= matrix[i * n + i];
        for (size_t j = 0; j < i; j++) {
            vector[j] -= matrix[i * n + j] * vector[i];
        }
    }
}

static void find_move(barrier_problem *problem, const double *z, double mu)
{
    const size_t n = problem->n;
    memcpy(problem->system, problem->hessian, n * n * sizeof(double));
    for (size_t i = 0; i < n; i++) {
        problem->move[i] = -problem->gradient[i] - dot(n, problem->hessian + i * n, z);
    }
    for (size_t k = 0; k < problem->n_rows; k++) {
        fold_row(problem, &problem->rows[k], z, mu);
    }
    solve_system(n, problem->system, problem->move);
    for (size_t k = 0; k < problem->n_rows; k++) {
        barrier_row *row = &problem->rows[k];
        evaluate(problem, row, z);
        row->change = row->weight * (dot(n, problem->normal, problem->move) + row->residual);
    }
}

static double slack_change(const barrier_row *row, double mu)
{
    return (mu - row->slack * row->change) / row->multiplier - row->slack;
}

static double excess_change(const barrier_row *row, double mu)
{
    return (mu + row->excess * row->change) / price_left(row) - row->excess;
}

static double keep_positive(double share, double value, double change)
{
    return change < 0 ? fmin(share, -SHARE_TO_BOUNDARY * value / change) : share;
}

/* Take as much of the move as keeps all inside, and return that share. */
static double take_move(barrier_problem *problem, double *z, double mu)
{
    double share = 1;
    for (size_t k = 0; k < problem->n_rows; k++) {
        const barrier_row *row = &problem->rows[k];
        share = keep_positive(share, row->slack, slack_change(row, mu));
        share = keep_positive(share, row->excess, excess_change(row, mu));
        share = keep_positive(share, row->multiplier, row->change);
        share = keep_positive(share, price_left(row), -row->change);
    }
    for (size_t k = 0; k < problem->n_rows; k++) {
        barrier_row *row = &problem->rows[k];
        row->slack += share * slack_change(row, mu);
        row->excess += share * excess_change(row, mu);
        row->multiplier += share * row->change;
    }
    for (size_t j = 0; j < problem->n; j++) {
        z[j] += share * problem->move[j];
    }
    return share;
}

static double mean_gap(const barrier_problem *problem)
{
    double sum = 0;
    double count = 0;
    for (size_t k = 0; k < problem->n_rows; k++) {
        const barrier_row *row = &problem->rows[k];
        const bool is_soft = isfinite(row->price);
        sum += row->slack * row->multiplier + (is_soft ? row->excess * price_left(row) : 0);
        count += is_soft ? 2 : 1;
    }
    return sum / count;
}

static bool rows_are_met(barrier_problem *problem, const double *z)
{
    for (size_t k = 0; k < problem->n_rows; k++) {
        const barrier_row *row = &problem->rows[k];
        if (!(fabs(evaluate(problem, row, z) + row->slack - row->excess) < 100 * TOLERANCE)) {
            return false;
        }
    }
    return true;
}

bool barrier_solve(barrier_problem *problem, double *z)
{
    for (size_t k = 0; k < problem->n_rows; k++) {
        barrier_row *row = &problem->rows[k];
        const double value = evaluate(problem, row, z);
        row->excess = isfinite(row->price) ? fmax(value, 0) + 1 / row->price : 0;
        row->slack = fmax(row->excess - value, 1);
        row->multiplier = fmin(1, row->price / 2);
    }
    double shrink = MU_SHRINK;
    for (int iteration = 0; iteration < MAX_ITERATIONS; iteration++) {
        const double gap = mean_gap(problem);
        if (gap < TOLERANCE && rows_are_met(problem, z)) {
            return true;
        }
        const double mu = fmax(shrink * gap, MU_SHRINK * TOLERANCE);
        find_move(problem, z, mu);
        /* A short move was too near the boundary, so the next one aims more for the middle. */
        shrink = fmax(MU_SHRINK, 1 - take_move(problem, z, mu));
    }
    return false;
}
