/* libsofo as the central controller. This is the file to read for how a host sets it up. */
#include <math.h>
#include <stdlib.h>

#include "base/text.h"
#include "control/control.h"
#include "plant/meters.h"

#define REGULARIZATION 1e-3
#define DITHER_SHARE 0.01 /* of the rating; on P too, which compliant units do not excite */
#define LEARNING_MEMORY 500

typedef struct ofo_control {
    sim_control base;
    const sim_scenario *scenario;
    const sim_models *models;
    sofo_controller *controller;
    sim_meters meters;
    double *values; /* room for one argument of a setter */
    uint8_t *compliant;
    int32_t *limit_states;
} ofo_control;

static const double *per_input(ofo_control *ofo, double for_p, double for_q)
{
    for (size_t i = 0; i < ofo->scenario->n_units; i++) {
        ofo->values[2 * i] = for_p;
        ofo->values[2 * i + 1] = for_q;
    }
    return ofo->values;
}

static const double *repeated(ofo_control *ofo, size_t count, double value)
{
    for (size_t i = 0; i < count; i++) {
        ofo->values[i] = value;
    }
    return ofo->values;
}

/* A controller that is not told the sun still knows the panels' peak. */
static double known_available(const sim_scenario *scenario, size_t step)
{
    return scenario->options->hides_sun ? scenario->pv_peak : scenario->available[step];
}

/* In the functions that set the controller up, true means that a call failed. */

static bool set_available_power(ofo_control *ofo, size_t step)
{
    const double available = known_available(ofo->scenario, step);
    return sofo_set_input_quadratic(ofo->controller, NULL, per_input(ofo, available, 0)) ||
           sofo_set_projection_inverters(ofo->controller, NULL,
                                         repeated(ofo, ofo->scenario->n_units, available), NULL,
                                         NULL, NULL);
}

static bool set_input_cost(ofo_control *ofo)
{
    const sim_options *options = ofo->scenario->options;
    const double on_p = options->weights[WEIGHT_P];
    const double on_q = options->weights[WEIGHT_Q];
    if (options->aim == AIM_ENERGY) {
        return sofo_set_input_quadratic(ofo->controller, per_input(ofo, 0, on_q), NULL) ||
               sofo_set_input_prices(ofo->controller, per_input(ofo, -on_p, 0));
    }
    return sofo_set_input_quadratic(ofo->controller, per_input(ofo, on_p, on_q), NULL);
}

static bool set_units(ofo_control *ofo, int method)
{
    const sim_scenario *scenario = ofo->scenario;
    const sim_options *options = scenario->options;
    const double deadband = scenario->rating * deadband_share(options);
    const double headroom = scenario->rating * options->headroom;
    const double q_headroom = options->saturation < 1 ? headroom : 0;
    for (size_t i = 0; i < scenario->n_units; i++) {
        ofo->compliant[2 * i + 1] = options->saturation == 1 && options->dead_zone == 0;
    }
    sofo_controller *controller = ofo->controller;
    return sofo_set_method(controller, method) ||
           sofo_set_compliant_inputs(controller, ofo->compliant) ||
           (deadband > 0 && sofo_set_deadband(controller, per_input(ofo, deadband, deadband))) ||
           (headroom > 0 && sofo_set_headroom(controller, per_input(ofo, headroom, q_headroom))) ||
           set_input_cost(ofo) ||
           sofo_set_projection_inverters(controller, NULL, NULL, NULL, NULL,
                                         repeated(ofo, scenario->n_units, scenario->rating)) ||
           set_available_power(ofo, 0);
}

static bool set_voltage_goal(ofo_control *ofo)
{
    const sim_options *options = ofo->scenario->options;
    const size_t n = ofo->scenario->n_meters;
    sofo_controller *controller = ofo->controller;
    if (options->has_voltage_limit) {
        return sofo_set_limits(controller, repeated(ofo, n, options->band[0]), NULL) ||
               sofo_set_limits(controller, NULL, repeated(ofo, n, options->band[1])) ||
               sofo_set_limit_risk(controller, options->risk);
    }
    return sofo_set_output_quadratic(controller, repeated(ofo, n, options->weights[WEIGHT_Y]),
                                     NULL) ||
           sofo_set_output_quadratic(controller, NULL, repeated(ofo, n, 1));
}

static bool set_model(ofo_control *ofo, uint64_t run)
{
    const sim_scenario *scenario = ofo->scenario;
    const int model = scenario->options->model;
    if (model != MODEL_LEARN && model_apply(&ofo->models->at_start, scenario, ofo->controller)) {
        return true;
    }
    if (model < MODEL_LEARN) {
        return false;
    }
    const double dither = DITHER_SHARE * scenario->rating;
    rng seeds = rng_stream(scenario->options->seed, run, RNG_DITHER);
    return sofo_set_learning(ofo->controller, per_input(ofo, scenario->rating, scenario->rating),
                             LEARNING_MEMORY) ||
           sofo_set_dither(ofo->controller, per_input(ofo, dither, dither), draw_bits(&seeds));
}

static bool set_motion(ofo_control *ofo)
{
    const sim_options *options = ofo->scenario->options;
    const double change = options->rate_limit / ofo->scenario->kw_per_unit;
    sofo_controller *controller = ofo->controller;
    return sofo_set_regularization(controller, REGULARIZATION) ||
           (options->delay > 0 && sofo_set_delay(controller, (size_t)options->delay)) ||
           (change > 0 && sofo_set_rate_limit(controller, per_input(ofo, change, change))) ||
           (options->filter > 0 && sofo_set_filter(controller, options->filter)) ||
           (options->step_size == STEP_SIZE_AUTO
                ? sofo_set_step_size_auto(controller)
                : sofo_set_step_size(controller, options->step_size));
}

/* Any P that is available at the first step, and any Q that the rating leaves. */
static bool set_random_start(ofo_control *ofo, uint64_t run)
{
    const sim_scenario *scenario = ofo->scenario;
    rng draws = rng_stream(scenario->options->seed, run, RNG_START);
    for (size_t i = 0; i < scenario->n_units; i++) {
        const double p = draw_uniform(&draws) * fmin(scenario->available[0], scenario->rating);
        const double room = sqrt(scenario->rating * scenario->rating - p * p);
        ofo->values[2 * i] = p;
        ofo->values[2 * i + 1] = (2 * draw_uniform(&draws) - 1) * room;
    }
    return sofo_set_setpoint(ofo->controller, ofo->values);
}

static bool set_start(ofo_control *ofo, uint64_t run)
{
    const sim_scenario *scenario = ofo->scenario;
    if (scenario->options->start == START_FREE) {
        const double all = fmin(known_available(scenario, 0), scenario->rating);
        return sofo_set_setpoint(ofo->controller, per_input(ofo, all, 0));
    }
    return scenario->options->start == START_RANDOM && set_random_start(ofo, run);
}

static bool controller_failed(const ofo_control *ofo, feeder_error *error)
{
    return FAIL(error, "controller: %s", sofo_last_error(ofo->controller));
}

static bool ofo_ask(sim_control *control, sim_plant *plant, feeder_error *error)
{
    const ofo_control *ofo = (const ofo_control *)control;
    return sofo_get_setpoint(ofo->controller, plant->asked) == SOFO_OK ||
           controller_failed(ofo, error);
}

static void tally_unmet_limits(ofo_control *ofo, sim_tally *tally)
{
    const sim_scenario *scenario = ofo->scenario;
    sofo_get_limit_report(ofo->controller, ofo->limit_states, NULL, NULL);
    for (size_t j = 0; j < scenario->n_meters; j++) {
        tally->buses[scenario->meter_buses[j]].unmet += ofo->limit_states[j] == SOFO_LIMIT_UNMET;
    }
}

static bool tally_learnt_model(ofo_control *ofo, sim_tally *tally, feeder_error *error)
{
    const size_t n = ofo->scenario->n_meters * 2 * ofo->scenario->n_units;
    const double *after = ofo->models->ties_closed.dense;
    double *learnt = n > 0 ? calloc(n, sizeof *learnt) : NULL;
    if (!learnt) {
        return OUT_OF_MEMORY(error);
    }
    const sofo_status status = sofo_get_sensitivity_dense(ofo->controller, learnt);
    tally->model_error = relative_distance(n, learnt, after ? after : ofo->models->at_start.dense);
    free(learnt);
    return status == SOFO_OK || controller_failed(ofo, error);
}

static bool ofo_observe(sim_control *control, const sim_plant *plant, sim_tally *tally,
                        feeder_error *error)
{
    ofo_control *ofo = (ofo_control *)control;
    const sim_scenario *scenario = ofo->scenario;
    const sim_options *options = scenario->options;
    const bool has_new_model =
        options->model == MODEL_KNOWN && scenario_closes_ties(scenario, plant->step);
    const double *x = meters_read(&ofo->meters, plant);
    const double *y = x + 2 * scenario->n_units;

    /* A step above SOFO_OK had no readings, and holds the setpoint. */
    if ((has_new_model && model_apply(&ofo->models->ties_closed, scenario, ofo->controller)) ||
        set_available_power(ofo, plant->step) ||
        sofo_step_measured(ofo->controller, x, y) < SOFO_OK) {
        return controller_failed(ofo, error);
    }
    if (options->has_voltage_limit) {
        tally_unmet_limits(ofo, tally);
    }
    if (options->model >= MODEL_LEARN && plant->step + 1 == scenario->n_steps) {
        return tally_learnt_model(ofo, tally, error);
    }
    return true;
}

static void ofo_destroy(sim_control *control)
{
    ofo_control *ofo = (ofo_control *)control;
    sofo_destroy(ofo->controller);
    meters_release(&ofo->meters);
    free(ofo->values);
    free(ofo->compliant);
    free(ofo->limit_states);
    free(ofo);
}

static bool ofo_init(ofo_control *ofo, const sim_variant *variant, uint64_t run,
                     feeder_error *error)
{
    static const int methods[] = {
        [CONTROL_DOFO] = SOFO_METHOD_DETERMINISTIC,
        [CONTROL_SOFO] = SOFO_METHOD_STOCHASTIC,
        [CONTROL_DENOISED] = SOFO_METHOD_DENOISED,
        [CONTROL_PREDICTIVE] = SOFO_METHOD_PREDICTIVE,
    };
    const size_t n_inputs = 2 * ofo->scenario->n_units;
    const size_t n_outputs = ofo->scenario->n_meters;
    ofo->values = calloc(n_inputs + n_outputs, sizeof *ofo->values);
    ofo->compliant = calloc(n_inputs, sizeof *ofo->compliant);
    ofo->limit_states = calloc(n_outputs, sizeof *ofo->limit_states);
    if (!ofo->values || !ofo->compliant || !ofo->limit_states ||
        sofo_create(n_inputs, n_outputs, &ofo->controller) != SOFO_OK) {
        return OUT_OF_MEMORY(error);
    }
    /* No BLAS: the runs fill the cores already, and its sums depend on its own threads. */
    if (sofo_set_backends(ofo->controller, SOFO_BACKEND_AVX2) ||
        set_units(ofo, methods[variant->controller]) || set_model(ofo, run) ||
        set_voltage_goal(ofo) || set_motion(ofo) || set_start(ofo, run)) {
        return controller_failed(ofo, error);
    }
    return meters_init(&ofo->meters, ofo->scenario, run, error);
}

sim_control *ofo_create(const sim_scenario *scenario, const sim_models *models,
                        const sim_variant *variant, uint64_t run, feeder_error *error)
{
    ofo_control *ofo = calloc(1, sizeof *ofo);
    if (!ofo) {
        set_error(error, "out of memory");
        return NULL;
    }
    ofo->base = (sim_control){ofo_ask, ofo_observe, ofo_destroy};
    ofo->scenario = scenario;
    ofo->models = models;
    if (!ofo_init(ofo, variant, run, error)) {
        ofo_destroy(&ofo->base);
        return NULL;
    }
    return &ofo->base;
}
