/* The benchmark's plant: PV inverters on a random radial feeder. */
#ifndef BENCH_FLEET_H
#define BENCH_FLEET_H

#include <sofo/sofo.h>

#include <stdbool.h>

#define AVAILABLE 0.08
#define RATING 0.0801 /* tight, so that steps pay for the circle too */
#define V_MIN 0.95
#define V_MAX 1.05

/* With no load the voltages are linear. With one they follow LinDistFlow, so that C is not exact.
 */
typedef enum load { NO_LOAD, STILL_LOAD, MOVING_LOAD } load;

/* Every node has a meter, and the last `n_agents` nodes have an inverter. */
typedef struct fleet {
    size_t n_agents, n_nodes;
    size_t *parents, *agent_nodes, *meter_nodes;
    double *r, *x, *flows, *net;
    double *weights, *targets, *available, *ratings, *v_weights, *v_targets, *v_min, *v_max;
    uint8_t *compliant;
    double shortfall; /* Each unit delivers its P but for a random share of up to this. */
    load loads;
    size_t steps;
    uint64_t random;
    size_t bytes, allocations; /* that its controllers have asked for */
} fleet;

typedef enum form { DENSE, RADIAL } form;

/* These two end the benchmark on a failure: a step that failed must not be timed. */
void *allocate(size_t count, size_t size);
void must(const sofo_controller *controller, sofo_status status);

double cpu_seconds(void);

/* This sorts the values. */
double quantile(double *values, size_t count, double share);

fleet *fleet_create(size_t n_agents, size_t n_nodes);
void fleet_destroy(fleet *plant);

/* Gives each line a conductor to suit its flow, so that this share of the nodes, at many far ends,
 * lies above the limit under full output and the mean load. */
void fleet_size_conductors(fleet *plant, double overloaded);

/* The readings that answer `u`. */
void fleet_answer(fleet *plant, const double *u, double *x, double *y);

/* The caller frees it. */
double *fleet_matrix(fleet *plant);

/* The paper's controller; with `limits`, voltage limits take the place of the voltage cost. */
sofo_controller *fleet_controller(fleet *plant, form sensitivity, bool limits);

#endif
