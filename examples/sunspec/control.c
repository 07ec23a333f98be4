#include "control.h"

#include <math.h>
#include <stdio.h>

/* How far a cap may stand above the power of an inverter that lacks the sun to reach it. */
#define HEADROOM_PERCENT 5.0
/* An inverter that is this close to its cap counts as following it. */
#define ACCURACY_PERCENT 1.0

static const char *const names[] = {[EXPORT] = "export", [VOLTAGE] = "voltage"};

/* Tells the controller of the inverters as they are known now. One that has never been found has
 * no effect on the outputs. */
static bool describe(struct control *control, const struct options *options)
{
    const size_t n = options->n_inverters;
    double sensitivity[N_OUTPUTS * MAX_INVERTERS], weights[MAX_INVERTERS];
    control->total_rating = 0;
    for (size_t i = 0; i < n; i++) {
        control->total_rating += control->ratings[i];
    }
    for (size_t i = 0; i < n; i++) {
        const double share = control->ratings[i] / fmax(control->total_rating, 1);
        sensitivity[EXPORT * n + i] = control->ratings[i] / 100;
        sensitivity[VOLTAGE * n + i] = options->voltage_rise * share / 100;
        weights[i] = share > 0 ? share : 1; /* With these, all are cut to the same percentage. */
    }
    sofo_controller *c = control->controller;
    return sofo_set_sensitivity_dense(c, sensitivity) == SOFO_OK &&
           sofo_set_input_quadratic(c, weights, NULL) == SOFO_OK &&
           sofo_set_levels(c, NULL, control->cap_steps) == SOFO_OK;
}

bool control_create(struct control *control, const struct options *options)
{
    const double limits[] = {[EXPORT] = options->max_export, [VOLTAGE] = options->max_voltage};
    double none[MAX_INVERTERS] = {0}, full[MAX_INVERTERS];
    double headroom[MAX_INVERTERS], accuracy[MAX_INVERTERS];
    for (size_t i = 0; i < options->n_inverters; i++) {
        full[i] = 100;
        headroom[i] = HEADROOM_PERCENT;
        accuracy[i] = ACCURACY_PERCENT;
        control->cap_steps[i] = 1;
        control->commands[i].cap = NAN;
    }
    if (sofo_create(options->n_inverters, N_OUTPUTS, &control->controller) != SOFO_OK) {
        return false;
    }
    sofo_controller *c = control->controller;
    return sofo_set_method(c, SOFO_METHOD_PREDICTIVE) == SOFO_OK &&
           sofo_set_step_size_auto(c) == SOFO_OK &&
           sofo_set_delay(c, (size_t)options->delay) == SOFO_OK &&
           sofo_set_projection_box(c, none, full) == SOFO_OK &&
           sofo_set_input_quadratic(c, NULL, full) == SOFO_OK &&
           sofo_set_headroom(c, headroom) == SOFO_OK && sofo_set_deadband(c, accuracy) == SOFO_OK &&
           sofo_set_limits(c, NULL, limits) == SOFO_OK &&
           sofo_set_limit_risk(c, options->risk) == SOFO_OK && describe(control, options);
}

static bool notice_new_inverters(struct control *control, const struct site *site)
{
    bool changed = false;
    for (size_t i = 0; i < site->options->n_inverters; i++) {
        const struct device *device = &site->devices[i];
        if (device->found &&
            (device->rating != control->ratings[i] || device->cap_step != control->cap_steps[i])) {
            control->ratings[i] = device->rating;
            control->cap_steps[i] = device->cap_step;
            changed = true;
        }
    }
    return !changed || describe(control, site->options);
}

/* Returns the longest time for which a limit has now gone without a reading. */
static double count_blind_seconds(struct control *control, const struct options *options,
                                  const double *y)
{
    const double limits[] = {[EXPORT] = options->max_export, [VOLTAGE] = options->max_voltage};
    double longest = 0;
    for (size_t j = 0; j < N_OUTPUTS; j++) {
        const bool unread = isfinite(limits[j]) && isnan(y[j]);
        if (unread != (control->unread_steps[j] > 0)) {
            fprintf(stderr, "The %s is %s\n", names[j], unread ? "unknown: no cap rises" : "known");
        }
        control->unread_steps[j] = unread ? control->unread_steps[j] + 1 : 0;
        longest = fmax(longest, (double)control->unread_steps[j] * options->period);
    }
    return longest;
}

static double fallback_cap(const struct control *control, const struct options *options)
{
    const double safe = 100 * options->max_export / fmax(control->total_rating, 1);
    return isnan(options->fallback) ? fmin(fmax(safe, 0), 100) : options->fallback;
}

static void tell_of_unmet_limits(struct control *control)
{
    int32_t states[N_OUTPUTS] = {0};
    sofo_get_limit_report(control->controller, states, NULL, NULL);
    for (size_t j = 0; j < N_OUTPUTS; j++) {
        const bool unmet = states[j] == SOFO_LIMIT_UNMET;
        if (unmet != control->unmet[j]) {
            fprintf(stderr, "The %s limit %s be met\n", names[j], unmet ? "cannot" : "can");
        }
        control->unmet[j] = unmet;
    }
}

bool control_step(struct control *control, const struct site *site)
{
    const struct options *options = site->options;
    sofo_controller *c = control->controller;
    double u[MAX_INVERTERS], x[MAX_INVERTERS], lowest[MAX_INVERTERS], highest[MAX_INVERTERS];
    if (!notice_new_inverters(control, site) || sofo_get_setpoint(c, u) != SOFO_OK) {
        return false;
    }
    const double y[] = {[EXPORT] = site_export(site), [VOLTAGE] = site_highest_voltage(site)};
    const double blind_seconds = count_blind_seconds(control, options, y);
    const double fallback = fallback_cap(control, options);

    bool restarts = false;
    for (size_t i = 0; i < options->n_inverters; i++) {
        const struct device *device = &site->devices[i];
        const double percent = 100 * device->watts / device->rating;
        /* An inverter that has no cap from this host starts from what it delivers. */
        if (device->obedience != OBEYS && !isnan(percent)) {
            u[i] = fmin(fmax(ceil(percent / device->cap_step) * device->cap_step, 0), 100);
            restarts = true;
        }
        x[i] = percent;
        /* Pinning an inverter that is lost or refuses leaves the limits to the others. */
        const bool is_pinned = isnan(percent) || device->obedience == REFUSES;
        highest[i] = is_pinned || blind_seconds > 0 ? u[i] : 100;
        if (blind_seconds > options->revert) {
            highest[i] = fmin(highest[i], fallback);
        }
        lowest[i] = is_pinned && highest[i] == u[i] ? u[i] : 0;
    }
    if ((restarts && sofo_set_setpoint(c, u) != SOFO_OK) ||
        sofo_set_projection_box(c, lowest, highest) != SOFO_OK ||
        sofo_step_measured(c, x, y) < SOFO_OK || sofo_get_setpoint(c, u) != SOFO_OK) {
        return false;
    }
    tell_of_unmet_limits(control);

    for (size_t i = 0; i < options->n_inverters; i++) {
        const struct device *device = &site->devices[i];
        const bool has_cap = device->obedience == OBEYS || !isnan(device->watts);
        control->commands[i] = (struct command){
            .cap = has_cap ? u[i] : NAN, .fallback = fallback, .revert_seconds = options->revert};
    }
    return true;
}
