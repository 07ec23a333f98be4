/*
 * The optimum of each step, for one who knows its loads, sun and compliance beforehand. No
 * controller can do better within the band. It solves the problem on the linearized power flow, and
 * linearizes again at the answer until the exact flow agrees.
 */
#include <math.h>
#include <stdlib.h>

#include "base/barrier.h"
#include "base/text.h"
#include "control/control.h"

#define MAX_UNITS 100 /* The work grows with their cube. */
#define ROWS_PER_UNIT 5
#define MAX_ROUNDS 40 /* The damping must outgrow the price of a violation. */
#define UNDAMPED_ROUNDS 4
#define FIRST_DAMPING 1e-3

#define AGREEMENT_PU 5e-7
/* Inside the band, so that the power flow's error cannot count as outside. */
#define MARGIN_PU 1e-6
#define VOLTAGE_UNIT_PU 0.01
#define VIOLATION_PRICE 1e3 /* of a VOLTAGE_UNIT_PU, against a cost of order 1 */

/* The unknowns z are each unit's P and Q, as shares of the most that it can be asked for. */
typedef struct hindsight_control {
    sim_control base;
    barrier_problem problem;
    double most[2]; /* P and Q */
    double *z;
    double *dv_dp, *dv_dq;

    /* At each meter, voltage = offset + slopes' z. */
    double *offsets, *slopes;
    bool *is_watched; /* has been outside the band in this step */
} hindsight_control;

static double delivered_per_share(const hindsight_control *self, const sim_plant *plant, size_t i)
{
    return i % 2 == 0 ? plant->phi[i / 2] * self->most[0] : self->most[1];
}

static bool try_shares(const hindsight_control *self, sim_plant *plant, feeder_error *error)
{
    for (size_t i = 0; i < self->problem.n; i++) {
        plant->asked[i] = self->z[i] * self->most[i % 2];
    }
    return plant_respond(plant, error);
}

static double metered_voltage(const sim_plant *plant, size_t meter)
{
    return plant->voltages[plant->scenario->meter_buses[meter]];
}

/* Whether there is a new one. */
static bool watch_violations(hindsight_control *self, const sim_plant *plant)
{
    const sim_options *options = plant->scenario->options;
    bool has_new = false;
    for (size_t j = 0; options->has_voltage_limit && j < plant->scenario->n_meters; j++) {
        const double voltage = metered_voltage(plant, j);
        if (!self->is_watched[j] && (voltage < options->band[0] || voltage > options->band[1])) {
            self->is_watched[j] = has_new = true;
        }
    }
    return has_new;
}

static double linear_rise(const hindsight_control *self, size_t meter)
{
    double rise = 0;
    for (size_t i = 0; i < self->problem.n; i++) {
        rise += self->slopes[meter * self->problem.n + i] * self->z[i];
    }
    return rise;
}

static bool linearize(hindsight_control *self, const sim_plant *plant, feeder_error *error)
{
    const sim_scenario *scenario = plant->scenario;
    const size_t n = self->problem.n;
    if (!feeder_flow_sensitivity(plant->flow, FEEDER_AT_LAST_SOLUTION, scenario->n_meters,
                                 scenario->meter_buses, scenario->n_units, scenario->unit_buses,
                                 self->dv_dp, self->dv_dq, error)) {
        return false;
    }
    for (size_t j = 0; j < scenario->n_meters; j++) {
        for (size_t i = 0; i < n; i++) {
            const double *dv = i % 2 == 0 ? self->dv_dp : self->dv_dq;
            self->slopes[j * n + i] = dv[(j * n + i) / 2] * delivered_per_share(self, plant, i);
        }
        self->offsets[j] = metered_voltage(plant, j) - linear_rise(self, j);
    }
    return true;
}

static bool flow_agrees(const hindsight_control *self, const sim_plant *plant)
{
    for (size_t j = 0; j < plant->scenario->n_meters; j++) {
        const double predicted = self->offsets[j] + linear_rise(self, j);
        if (fabs(predicted - metered_voltage(plant, j)) > AGREEMENT_PU) {
            return false;
        }
    }
    return true;
}

/* Add weight * (slope * z[i] - target)^2. */
static void add_square(barrier_problem *problem, size_t i, double weight, double slope,
                       double target)
{
    problem->hessian[i * problem->n + i] += 2 * weight * slope * slope;
    problem->gradient[i] -= 2 * weight * slope * target;
}

static void add_voltage_cost(hindsight_control *self, size_t meter, double weight)
{
    barrier_problem *problem = &self->problem;
    const double *slopes = self->slopes + meter * problem->n;
    for (size_t i = 0; i < problem->n; i++) {
        problem->gradient[i] += 2 * weight * slopes[i] * (self->offsets[meter] - 1);
        for (size_t k = 0; k < problem->n; k++) {
            problem->hessian[i * problem->n + k] += 2 * weight * slopes[i] * slopes[k];
        }
    }
}

static void scale_cost_to_one(barrier_problem *problem)
{
    double size = 0;
    for (size_t i = 0; i < problem->n; i++) {
        size = fmax(size, fabs(problem->gradient[i]) + problem->hessian[i * problem->n + i]);
    }
    for (size_t i = 0; size > 0 && i < problem->n; i++) {
        problem->gradient[i] /= size;
        for (size_t k = 0; k < problem->n; k++) {
            problem->hessian[i * problem->n + k] /= size;
        }
    }
}

/* plant_cost(), on the linearized flow. */
static void add_cost(hindsight_control *self, const sim_plant *plant)
{
    const sim_scenario *scenario = plant->scenario;
    const double *weights = scenario->options->weights;
    barrier_problem *problem = &self->problem;
    for (size_t i = 0; i < problem->n; i += 2) {
        const double slope = delivered_per_share(self, plant, i);
        if (scenario->options->aim == AIM_ENERGY) {
            problem->gradient[i] -= weights[WEIGHT_P] * slope;
        } else {
            add_square(problem, i, weights[WEIGHT_P], slope, scenario->available[plant->step]);
        }
        add_square(problem, i + 1, weights[WEIGHT_Q], self->most[1], 0);
    }
    for (size_t j = 0; weights[WEIGHT_Y] > 0 && j < scenario->n_meters; j++) {
        add_voltage_cost(self, j, weights[WEIGHT_Y]);
    }
    scale_cost_to_one(problem);
}

static void add_inverters(hindsight_control *self, double rating)
{
    barrier_problem *problem = &self->problem;
    for (size_t i = 0; i < problem->n; i += 2) {
        barrier_add_row(problem, 0, INFINITY)->a[i] = -1;
        barrier_add_row(problem, 1, INFINITY)->a[i] = 1;
        barrier_add_row(problem, 1, INFINITY)->a[i + 1] = -1;
        barrier_add_row(problem, 1, INFINITY)->a[i + 1] = 1;
        barrier_row *disc = barrier_add_row(problem, 1, INFINITY);
        disc->is_squared = true;
        disc->a[i] = self->most[0] / rating;
        disc->a[i + 1] = self->most[1] / rating;
    }
}

/* `side` is 1 for an upper limit, and -1 for a lower one. */
static void add_limit(hindsight_control *self, size_t meter, double limit, double side)
{
    const double room = side * (limit - self->offsets[meter]) - MARGIN_PU;
    barrier_row *row = barrier_add_row(&self->problem, room / VOLTAGE_UNIT_PU, VIOLATION_PRICE);
    for (size_t i = 0; i < self->problem.n; i++) {
        row->a[i] = side * self->slopes[meter * self->problem.n + i] / VOLTAGE_UNIT_PU;
    }
}

static void pose_problem(hindsight_control *self, const sim_plant *plant, int round)
{
    const sim_scenario *scenario = plant->scenario;
    barrier_clear(&self->problem);
    add_cost(self, plant);
    /* Where two answers are nearly as good, each one's linearization may prefer the other. */
    for (size_t i = 0; round >= UNDAMPED_ROUNDS && i < self->problem.n; i++) {
        add_square(&self->problem, i, ldexp(FIRST_DAMPING, round - UNDAMPED_ROUNDS), 1, self->z[i]);
    }
    add_inverters(self, scenario->rating);
    for (size_t j = 0; j < scenario->n_meters; j++) {
        if (self->is_watched[j]) {
            add_limit(self, j, scenario->options->band[0], -1);
            add_limit(self, j, scenario->options->band[1], 1);
        }
    }
}

/* The optimum where voltages do not matter. */
static void start_free(hindsight_control *self, const sim_plant *plant)
{
    const sim_scenario *scenario = plant->scenario;
    const double available = scenario->available[plant->step];
    self->most[1] = scenario->options->saturation * scenario->rating;
    self->most[0] = fmin(available, self->most[1]);
    for (size_t i = 0; i < self->problem.n; i += 2) {
        const double whole = delivered_per_share(self, plant, i);
        const bool is_too_much = whole > available && scenario->options->aim == AIM_QUADRATIC;
        self->z[i] = is_too_much ? available / whole : whole >= 0;
        self->z[i + 1] = 0;
    }
    for (size_t j = 0; j < scenario->n_meters; j++) {
        self->is_watched[j] = false;
    }
}

static bool hindsight_ask(sim_control *control, sim_plant *plant, feeder_error *error)
{
    hindsight_control *self = (hindsight_control *)control;
    start_free(self, plant);
    if (!try_shares(self, plant, error)) {
        return false;
    }
    if (!watch_violations(self, plant) && plant->scenario->options->weights[WEIGHT_Y] == 0) {
        return true;
    }
    for (int round = 0; round < MAX_ROUNDS; round++) {
        if (!linearize(self, plant, error)) {
            return false;
        }
        pose_problem(self, plant, round);
        if (!barrier_solve(&self->problem, self->z)) {
            break;
        }
        if (!try_shares(self, plant, error)) {
            return false;
        }
        if (!watch_violations(self, plant) && flow_agrees(self, plant)) {
            return true;
        }
    }
    return FAIL(error, "the search for the optimum did not converge");
}

static void hindsight_destroy(sim_control *control)
{
    hindsight_control *self = (hindsight_control *)control;
    barrier_release(&self->problem);
    free(self->z);
    free(self->dv_dp);
    free(self->dv_dq);
    free(self->offsets);
    free(self->slopes);
    free(self->is_watched);
    free(self);
}

static bool hindsight_init(hindsight_control *self, size_t n_units, size_t n_meters)
{
    self->base = (sim_control){hindsight_ask, NULL, hindsight_destroy};
    self->z = calloc(2 * n_units, sizeof(double));
    self->dv_dp = calloc(n_meters, n_units * sizeof(double));
    self->dv_dq = calloc(n_meters, n_units * sizeof(double));
    self->offsets = calloc(n_meters, sizeof(double));
    self->slopes = calloc(n_meters, 2 * n_units * sizeof(double));
    self->is_watched = calloc(n_meters, sizeof(bool));
    return barrier_init(&self->problem, 2 * n_units, ROWS_PER_UNIT * n_units + 2 * n_meters) &&
           self->z && self->dv_dp && self->dv_dq && self->offsets && self->slopes &&
           self->is_watched;
}

sim_control *hindsight_create(const sim_scenario *scenario, feeder_error *error)
{
    if (scenario->n_units > MAX_UNITS) {
        set_error(error, "--controller hindsight takes at most %d PV units", MAX_UNITS);
        return NULL;
    }
    hindsight_control *self = calloc(1, sizeof *self);
    if (self && hindsight_init(self, scenario->n_units, scenario->n_meters)) {
        return &self->base;
    }
    if (self) {
        hindsight_destroy(&self->base);
    }
    set_error(error, "out of memory");
    return NULL;
}
