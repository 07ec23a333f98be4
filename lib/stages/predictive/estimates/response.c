/*
 * In a closed loop the moves answer the disturbance, so a fit to them is biased. Only a model that
 * explains nearly all is adopted: that takes large moves, a loop that rings, or random agents.
 */
#include "response.h"

#define KEPT (1.0 - 0.5 / RECENT)

static double best_gain(const sofo_response *self, size_t timing, double gain)
{
    const double slope = self->products[timing] / sofo_max(self->moves[timing], DBL_MIN);
    return sofo_clamp(slope, CLEARLY, 2.0 * sofo_max(gain, 1.0));
}

static double misfit(const sofo_response *self, size_t timing, double known_gain)
{
    const double gain = best_gain(self, timing, known_gain);
    return self->changes - gain * (2.0 * self->products[timing] - gain * self->moves[timing]);
}

static size_t learn_timing(sofo_response *self, sofo_fitted model, double change, double ramp,
                           double size)
{
    const double inverse = 1.0 / size;
    const double y = change * inverse;
    self->changes = sofo_flush(KEPT * self->changes + y * y);
    size_t best = 0;
    double least = INFINITY;
    for (size_t timing = 0; timing < SOFO_N_TIMINGS; ++timing) {
        double x = self->unseen[timing] * inverse;
        /* An error that repeats is a ramp of the disturbance, and no fault of the present lag. */
        const double miss = change - model.gain * self->unseen[timing];
        if (timing == model.timing && fabs(miss - ramp) < fabs(miss)) {
            x = sofo_clamp(x + ramp / model.gain * inverse, -1.0, 1.0);
        }
        self->moves[timing] = sofo_flush(KEPT * self->moves[timing] + x * x);
        self->products[timing] = sofo_flush(KEPT * self->products[timing] + x * y);
        const double own = misfit(self, timing, model.gain);
        best = own < least ? timing : best;
        least = sofo_min(own, least);
    }
    const double rival = sofo_min(misfit(self, model.timing, model.gain), self->changes);
    /* Only the agents' own lags tell these two apart, so no load step can pass for that. */
    if (best == SOFO_AS_READ && model.timing == 0 && least + 1.0 < rival) {
        return best;
    }
    return least + 1.0 < CLEARLY * rival ? best : model.timing;
}

/* A false gain under a half would make the loop ring, so none is used. */
static double learn_gain(sofo_response *self, double gain, double slope, double weight)
{
    /* A checkpoint has one range for all members, so these sums are kept in their own here. */
    self->weight = sofo_min((1.0 - FAST) * sofo_max(self->weight, 0.0) + weight, SOFO_VAST);
    self->concentration = sofo_clamp(self->concentration, 0.0, 1.0);
    const double share = sofo_min(weight / self->weight, 1.0);
    const double surprise = sofo_clamp(slope, -GATE * MOST_GAIN, GATE * MOST_GAIN) - self->slope;
    self->slope = sofo_flush(self->slope + share * surprise);
    self->variance = sofo_flush(
        sofo_clamp((1.0 - share) * (self->variance + share * surprise * surprise), 0.0, SOFO_VAST));
    self->concentration = (1.0 - share) * (1.0 - share) * self->concentration + share * share;

    const double spare = 1.0 - self->concentration;
    const double error =
        spare > 0.25 ? 3.0 * sqrt(self->variance * self->concentration / spare) / (spare * spare)
                     : INFINITY;
    if (!(3.0 * error < self->slope && self->slope > CLEARLY && self->slope < 2.0 * MOST_GAIN)) {
        return gain;
    }
    if (fabs(self->slope - 1.0) > error) {
        return sofo_min(self->slope, MOST_GAIN);
    }
    return fabs(self->slope - gain) > error ? 1.0 : gain;
}

sofo_fitted sofo_response_learn(sofo_response *self, sofo_fitted model, double change, double ramp,
                                double least_move)
{
    double largest = 0.0;
    for (size_t timing = 0; timing < SOFO_N_TIMINGS; ++timing) {
        largest = sofo_max(largest, fabs(self->unseen[timing]));
    }
    if (largest <= sofo_max(least_move, SOFO_TINY)) {
        return model;
    }
    const size_t timing = learn_timing(self, model, change, ramp, sofo_max(largest, fabs(change)));
    if (timing != model.timing) {
        self->weight = 0.0;
        model = (sofo_fitted){1.0, timing};
    }
    const double move = self->unseen[timing];
    /* A steady move may go with a ramp of the disturbance, at any slope. */
    const bool is_abrupt = fabs(move - self->last_move) > CLOSE * fabs(move);
    self->last_move = move;
    /* Load steps can pass for a gain, but never for just the one that C states. */
    if (model.gain != 1.0 && fabs(change - move) < LEAST_MOVE * fabs(move)) {
        self->weight = 0.0;
        return (sofo_fitted){1.0, timing};
    }
    if (is_abrupt && fabs(move) > sofo_max(least_move, SOFO_TINY)) {
        model.gain = learn_gain(self, model.gain, change / move, move * move);
    }
    return model;
}

void sofo_response_visit(sofo_response *responses, size_t m, const sofo_visitor *visitor)
{
    const size_t count = m * (sizeof *responses / sizeof(double));
    sofo_visit(visitor, "meters.responses", (double *)responses, count, -SOFO_VAST, SOFO_VAST, 0.0);
}
