#include "fleet.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#define MEAN_LOAD (0.1 * AVAILABLE)

void *allocate(size_t count, size_t size)
{
    void *const block = calloc(count + 1, size);
    must(NULL, block != NULL ? SOFO_OK : SOFO_ERROR_MEMORY);
    return block;
}

void must(const sofo_controller *controller, sofo_status status)
{
    if (status != SOFO_OK) {
        (void)fprintf(stderr, "%s: %s\n", sofo_status_name(status), sofo_last_error(controller));
        exit(EXIT_FAILURE);
    }
}

double cpu_seconds(void)
{
    struct timespec time;
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &time);
    return (double)time.tv_sec + 1e-9 * (double)time.tv_nsec;
}

static int ascending(const void *a, const void *b)
{
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

double quantile(double *values, size_t count, double share)
{
    qsort(values, count, sizeof *values, ascending);
    return values[(size_t)(share * (double)(count - 1))];
}

static double uniform(fleet *plant)
{
    plant->random = plant->random * UINT64_C(6364136223846793005) + UINT64_C(1442695040888963407);
    return (double)(plant->random >> 11) * 0x1p-53;
}

static double *repeat(size_t count, double even, double odd)
{
    double *const values = allocate(count, sizeof *values);
    for (size_t k = 0; k < count; ++k) {
        values[k] = k % 2 == 0 ? even : odd;
    }
    return values;
}

static void find_rise(const fleet *plant, const double *x, double *rise)
{
    double *const flows = plant->flows;
    memset(flows, 0, 2 * plant->n_nodes * sizeof *flows);
    memcpy(flows + 2 * plant->agent_nodes[0], x, 2 * plant->n_agents * sizeof *x);
    for (size_t k = plant->n_nodes - 1; k > 0; --k) {
        flows[2 * plant->parents[k]] += flows[2 * k];
        flows[2 * plant->parents[k] + 1] += flows[2 * k + 1];
    }
    for (size_t k = 0; k < plant->n_nodes; ++k) {
        rise[k] = (k > 0 ? rise[plant->parents[k]] : 0.0) + plant->r[k] * flows[2 * k] +
                  plant->x[k] * flows[2 * k + 1];
    }
}

/* Laterals of five nodes on average, each on a random earlier node. Full output lifts 0.1 pu. */
static void grow_tree(fleet *plant)
{
    for (size_t k = 0; k < plant->n_nodes; ++k) {
        plant->parents[k] = uniform(plant) < 0.8 ? k - 1 : (size_t)(uniform(plant) * (double)k);
        plant->r[k] = 0.5 + uniform(plant);
        plant->x[k] = 0.3 + 0.6 * uniform(plant);
    }
    plant->parents[0] = SOFO_NO_PARENT;
    double *const rise = allocate(plant->n_nodes, sizeof *rise);
    find_rise(plant, plant->targets, rise);
    double highest = 0.0;
    for (size_t k = 0; k < plant->n_nodes; ++k) {
        highest = fmax(highest, rise[k]);
    }
    for (size_t k = 0; k < plant->n_nodes; ++k) {
        plant->r[k] *= 0.1 / highest;
        plant->x[k] *= 0.1 / highest;
    }
    free(rise);
}

fleet *fleet_create(size_t n_agents, size_t n_nodes)
{
    fleet *const plant = allocate(1, sizeof *plant);
    *plant = (fleet){
        .n_agents = n_agents,
        .n_nodes = n_nodes,
        .parents = allocate(n_nodes, sizeof(size_t)),
        .agent_nodes = allocate(n_agents, sizeof(size_t)),
        .meter_nodes = allocate(n_nodes, sizeof(size_t)),
        .r = repeat(n_nodes, 0.0, 0.0),
        .x = repeat(n_nodes, 0.0, 0.0),
        .flows = repeat(2 * n_nodes, 0.0, 0.0),
        .net = repeat(2 * n_agents, 0.0, 0.0),
        .weights = repeat(2 * n_agents, 4.0, 1.0),
        .targets = repeat(2 * n_agents, AVAILABLE, 0.0),
        .available = repeat(n_agents, AVAILABLE, AVAILABLE),
        .ratings = repeat(n_agents, RATING, RATING),
        .v_weights = repeat(n_nodes, 8.0, 8.0),
        .v_targets = repeat(n_nodes, 1.0, 1.0),
        .v_min = repeat(n_nodes, V_MIN, V_MIN),
        .v_max = repeat(n_nodes, V_MAX, V_MAX),
        .compliant = allocate(2 * n_agents, 1),
        .shortfall = 0.2,
        .random = 1,
    };
    for (size_t k = 0; k < n_nodes; ++k) {
        plant->meter_nodes[k] = k;
    }
    for (size_t a = 0; a < n_agents; ++a) {
        plant->agent_nodes[a] = n_nodes - n_agents + a;
        plant->compliant[2 * a + 1] = 1;
    }
    grow_tree(plant);
    return plant;
}

void fleet_destroy(fleet *plant)
{
    void *const blocks[] = {
        plant->parents,
        plant->agent_nodes,
        plant->meter_nodes,
        plant->r,
        plant->x,
        plant->flows,
        plant->weights,
        plant->targets,
        plant->available,
        plant->ratings,
        plant->v_weights,
        plant->v_targets,
        plant->v_min,
        plant->v_max,
        plant->compliant,
        plant->net,
        plant,
    };
    for (size_t k = 0; k < sizeof blocks / sizeof *blocks; ++k) {
        free(blocks[k]);
    }
}

void fleet_size_conductors(fleet *plant, double overloaded)
{
    double *const rise = allocate(plant->n_nodes, sizeof *rise);
    find_rise(plant, plant->targets, rise);
    for (size_t k = 0; k < plant->n_nodes; ++k) {
        const double flow = plant->flows[2 * k] + 10.0 * AVAILABLE; /* None is thinner than this. */
        plant->r[k] /= flow;
        plant->x[k] /= flow;
    }
    find_rise(plant, plant->targets, rise);
    const double edge = quantile(rise, plant->n_nodes, 1.0 - overloaded);
    const double scale = 0.5 * (V_MAX * V_MAX - 1.0) / (edge * (1.0 - MEAN_LOAD / AVAILABLE));
    for (size_t k = 0; k < plant->n_nodes; ++k) {
        plant->r[k] *= scale;
        plant->x[k] *= scale;
    }
    free(rise);
}

/* A swing that all loads share, a faster one that travels along the feeder, and noise. */
static double load_at(fleet *plant, size_t agent)
{
    if (plant->loads != MOVING_LOAD) {
        return MEAN_LOAD;
    }
    const double angle = 2.0 * M_PI * (double)plant->steps / 200.0;
    return MEAN_LOAD * (1.0 + 0.5 * sin(angle) + 0.4 * sin(3.0 * angle + 0.2 * (double)agent) +
                        0.2 * (uniform(plant) - 0.5));
}

void fleet_answer(fleet *plant, const double *u, double *x, double *y)
{
    double *const net = plant->net;
    for (size_t a = 0; a < plant->n_agents; ++a) {
        x[2 * a] = (1.0 - plant->shortfall + plant->shortfall * uniform(plant)) * u[2 * a];
        net[2 * a] = x[2 * a] - (plant->loads == NO_LOAD ? 0.0 : load_at(plant, a));
        net[2 * a + 1] = x[2 * a + 1] = u[2 * a + 1];
    }
    find_rise(plant, net, y);
    for (size_t k = 0; k < plant->n_nodes; ++k) {
        y[k] = plant->loads == NO_LOAD ? 1.0 + y[k] : sqrt(1.0 + 2.0 * y[k]);
    }
    plant->steps += 1;
}

double *fleet_matrix(fleet *plant)
{
    const size_t n = 2 * plant->n_agents;
    double *const matrix = allocate(plant->n_nodes * n, sizeof *matrix);
    double *const unit = allocate(n, sizeof *unit);
    double *const column = allocate(plant->n_nodes, sizeof *column);
    for (size_t i = 0; i < n; ++i) {
        unit[i] = 1.0;
        find_rise(plant, unit, column);
        unit[i] = 0.0;
        for (size_t j = 0; j < plant->n_nodes; ++j) {
            matrix[j * n + i] = column[j];
        }
    }
    free(unit);
    free(column);
    return matrix;
}

static void *count_allocation(void *user, size_t size)
{
    fleet *const plant = user;
    plant->bytes += size;
    plant->allocations += 1;
    return malloc(size);
}

static void release(void *user, void *block)
{
    (void)user;
    free(block);
}

sofo_controller *fleet_controller(fleet *plant, form sensitivity, bool limits)
{
    sofo_controller *c;
    must(NULL, sofo_create_with_allocator(2 * plant->n_agents, plant->n_nodes, count_allocation,
                                          release, plant, &c));
    if (sensitivity == DENSE) {
        double *const matrix = fleet_matrix(plant);
        must(c, sofo_set_sensitivity_dense(c, matrix));
        free(matrix);
    } else {
        must(c, sofo_set_sensitivity_radial(c, plant->n_nodes, plant->parents, plant->r, plant->x,
                                            plant->agent_nodes, plant->meter_nodes));
    }
    must(c, sofo_set_input_quadratic(c, plant->weights, plant->targets));
    must(c, limits ? sofo_set_limits(c, plant->v_min, plant->v_max)
                   : sofo_set_output_quadratic(c, plant->v_weights, plant->v_targets));
    must(c, sofo_set_projection_inverters(c, NULL, plant->available, NULL, NULL, plant->ratings));
    must(c, sofo_set_compliant_inputs(c, plant->compliant));
    must(c, sofo_set_regularization(c, 1e-3));
    must(c, sofo_set_step_size(c, 0.02));
    must(c, sofo_set_setpoint(c, plant->targets));
    return c;
}
