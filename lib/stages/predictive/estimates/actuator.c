/*
 * A shortfall becomes part of the share only if it is chance, or has been seen to scale with the
 * setpoint. Any other is a ceiling, which may lift at any step.
 */
#include "actuator.h"

/* A shift of the errors' recent mean, in deviations, that chance makes once in 400 steps. */
#define SIGMAS 3.0
#define SHIFT (SIGMAS * sqrt(FAST / (2.0 - FAST)))

static double ratio_of(double x, double u, const sofo_ratios *settings)
{
    return sofo_clamp(x / u, settings->lower, settings->upper);
}

static bool tells_share(const sofo_answer *answer, double u)
{
    return !answer->complies && fabs(u) > sofo_max(answer->deadband, 1.0 / SOFO_VAST);
}

/* The part of the setpoint that lies under the ceiling. */
static double effective(const sofo_actuator *self, double u)
{
    const double unheld = sofo_actuator_free(self, u);
    return self->random && unheld != 0.0 && sofo_actuator_falls_short(self)
               ? u * sofo_clamp(sofo_actuator_expected(self, u) / unheld, 0.0, 1.0)
               : u;
}

/* Makes the next few samples outweigh all before. */
static void restart_mean(sofo_actuator *self, double u, const sofo_ratios *settings)
{
    self->energy = sofo_min(self->energy, GATE * settings->least_weight * u * u);
    self->drift = 0.0;
}

/*
 * Chance takes back half of each change at the next step, and a ceiling that moves takes back
 * none. A change that a still ceiling explains is no change.
 */
static void tell_chance(sofo_actuator *self, const sofo_answer *answer, const sofo_ratios *settings)
{
    const double u = effective(self, answer->asked);
    if (!tells_share(answer, u) || (answer->is_cap && self->proved) ||
        (self->refuses && !self->random && fabs(answer->x) <= NOTHING * fabs(u))) {
        return;
    }
    const double last = tells_share(answer, self->read_u) ? self->read_x / self->read_u : self->share;
    const double by_share = answer->x - last * answer->asked;
    const double by_level = answer->x - self->read_x;
    const bool is_free = self->random && !sofo_actuator_falls_short(self);
    const double miss = is_free || fabs(by_share) < fabs(by_level) ? by_share : by_level;
    const double most =
        self->random ? GATE * sqrt(self->square) : settings->upper - settings->lower;
    const double jump = sofo_clamp(miss / u, -most, most);

    self->energy += settings->least_weight * (u * u - self->energy);
    const double weight = sofo_min(settings->least_weight * u * u / self->energy, 0.5);
    self->square = sofo_flush(self->square + weight * (jump * jump - self->square));
    self->reversal = sofo_flush(self->reversal - weight * (jump * self->jump + self->reversal));
    self->jump = sofo_flush(jump);
    self->events = sofo_flush((1.0 - 1.0 / MEMORY) * self->events +
                              (fabs(miss) > answer->deadband + LEAST_MOVE * fabs(u)));
    const bool is_held = self->random && sofo_actuator_falls_short(self);
    self->mean = sofo_flush(self->mean + (is_held && answer->is_cap ? PROBE : 1.0) * weight *
                                             (ratio_of(answer->x, answer->asked, settings) - self->mean));

    const bool random = self->events > 2.0 && self->square > 0.0 &&
                        self->reversal > (self->random ? 0.1 : 0.25) * self->square;
    if (random != self->random) {
        self->share = random ? self->mean : 1.0;
        self->offset = self->gap = self->drift = self->top = 0.0;
        self->random = random;
    }
}

/*
 * Says whether x went along with the setpoint's change. If it does so twice while it is off the
 * model, and no ramp of a ceiling would explain that as well, the model takes the gap in.
 */
static bool try_scaling(sofo_actuator *self, const sofo_answer *answer, double tolerance,
                        const sofo_ratios *settings)
{
    const double step = answer->due - self->read_u;
    const double least = 0.25 * sofo_min(answer->headroom, fabs(self->read_gap));
    if (fabs(self->share * step) <= sofo_max(least, tolerance)) {
        self->followed &= answer->awaited;
        return self->followed;
    }
    const double change = answer->x - self->read_x;
    const double by_offset = fabs(change - self->share * step);
    const double by_share = tells_share(answer, self->read_u)
                                ? fabs(change - self->read_x / self->read_u * step)
                                : INFINITY;
    const double miss = sofo_min(by_share, by_offset) / (CLEARLY * CLEARLY);
    const bool follows = miss < fabs(change) && (!self->proved || fabs(self->read_gap) > tolerance);
    if (follows && self->followed && miss < fabs(change - self->read_change) &&
        tells_share(answer, answer->due)) {
        if (by_share <= by_offset || self->random) {
            self->share = self->mean = ratio_of(answer->x, answer->due, settings);
            self->offset = 0.0;
            restart_mean(self, answer->due, settings);
        } else {
            self->offset = sofo_max(fabs(self->share * answer->due) - fabs(answer->x), 0.0);
        }
        self->gap = 0.0;
        self->proved = false;
    }
    self->followed = follows;
    return follows;
}

/* No ceiling adds anything, so what it gives beyond the model raises that, up to the setpoint. */
static void take_excess(sofo_actuator *self, const sofo_answer *answer, const sofo_ratios *settings)
{
    const double full = fabs(self->share * answer->asked);
    self->offset = sofo_clamp(full - fabs(answer->x), 0.0, self->offset);
    if (fabs(answer->x) > full && self->share < 1.0 && tells_share(answer, answer->asked)) {
        self->share = sofo_min(ratio_of(answer->x, answer->asked, settings), 1.0);
        self->top = sofo_max(self->top, self->share);
    }
}

static void follow_steady(sofo_actuator *self, const sofo_answer *answer, double tolerance,
                          const sofo_ratios *settings)
{
    if ((answer->x - sofo_actuator_free(self, answer->asked)) * copysign(1.0, answer->asked) >
        tolerance) {
        take_excess(self, answer, settings);
    }
    const double gap = sofo_actuator_free(self, answer->asked) - answer->x;
    if (answer->is_cap && gap * copysign(1.0, answer->asked) > tolerance) {
        self->gap = gap;
        return;
    }
    /* What x is closing by itself is a ramp, and what is new may be a lag. */
    const double closing = answer->x - self->read_x;
    const double stuck = sofo_up_to(sofo_up_to(gap - RECENT * closing, gap), self->read_gap);
    const double held = sofo_up_to(self->gap, gap);
    self->gap = sofo_up_to(held + 0.25 * (stuck - held), gap);
    self->proved |= tells_share(answer, answer->asked) &&
                    fabs(gap) + fabs(self->read_gap) <= sofo_min(tolerance, 0.01 * fabs(answer->x));
}

static void follow_random(sofo_actuator *self, const sofo_answer *answer, double deviation,
                          const sofo_ratios *settings)
{
    const double outwards = copysign(1.0, self->share * answer->asked);
    const double expected = sofo_actuator_expected(self, answer->asked);
    const double error = outwards * (answer->x - expected);
    const bool outlying = fabs(error) > SIGMAS * deviation;
    const bool was_held = sofo_actuator_falls_short(self);
    self->drift += FAST * (sofo_clamp(error / deviation, -SIGMAS, SIGMAS) - self->drift);
    self->drift = sofo_flush(self->drift);

    double level = was_held ? expected + FAST * (answer->x - expected) : NAN;
    if (self->drift < -SHIFT) {
        level = outlying ? answer->x : expected + outwards * self->drift * deviation;
        self->drift = 0.0;
    } else if (self->drift > SHIFT) {
        level = NAN;
        if (!was_held) {
            restart_mean(self, answer->asked, settings);
        }
        self->drift = 0.0;
    }
    if (outlying && error > 0.0 && !was_held && tells_share(answer, answer->asked)) {
        self->top = sofo_max(self->top, ratio_of(answer->x, answer->asked, settings));
    }
    /* An agent that seems useless is asked for little, and then shows nothing. */
    if (4.0 * answer->asked * answer->asked < self->energy && self->mean < sqrt(self->square)) {
        self->mean += PROBE * settings->least_weight * (1.0 - self->mean);
    }
    self->share = self->mean;
    const double unheld = sofo_actuator_free(self, answer->asked);
    self->gap = isnan(level) ? 0.0 : sofo_up_to(unheld - level, unheld);
}

void sofo_actuator_learn(sofo_actuator *self, const sofo_answer *answer,
                         const sofo_ratios *settings)
{
    tell_chance(self, answer, settings);
    const double size = fabs(answer->asked);
    const double deviation = sqrt(sofo_actuator_variance(self)) * fabs(effective(self, answer->asked));
    const double tolerance = answer->deadband + LEAST_MOVE * size + SIGMAS * deviation;
    bool follows = false;
    if (fabs(sofo_actuator_free(self, answer->asked) - answer->x) > tolerance) {
        follows = try_scaling(self, answer, tolerance, settings);
    } else {
        self->followed = false;
    }
    if (self->random) {
        follow_random(self, answer, tolerance / SIGMAS, settings);
    } else {
        follow_steady(self, answer, tolerance, settings);
    }
    self->gap = sofo_flush(sofo_tame(self->gap));
    self->read_change = sofo_flush(sofo_tame(answer->x - self->read_x));
    self->read_x = answer->x;
    self->read_u = answer->asked;
    self->read_gap = sofo_flush(sofo_tame(sofo_actuator_free(self, answer->asked) - answer->x));

    self->held = !answer->complies && fabs(self->gap) > (self->random ? 0.0 : tolerance);
    const bool is_held = self->held && sofo_actuator_falls_short(self);
    const bool is_late = fabs(sofo_actuator_free(self, answer->due)) - fabs(answer->x) > tolerance;
    const bool gives = fabs(answer->x) > sofo_max(answer->deadband, NOTHING * size);
    const uint8_t direction = answer->asked > 0.0 ? SOFO_REFUSES_UP : SOFO_REFUSES_DOWN;
    self->waited = is_held ? sofo_min(self->waited + 1.0, SOFO_VAST) : 0.0;
    if (follows ? !answer->awaited || self->read_change != 0.0 : !is_held && !(is_late && answer->is_cap)) {
        const double growth = size > answer->deadband ? 2.0 : 1.0;
        self->room = answer->is_cap || is_held ? growth * sofo_max(self->room, answer->headroom) : SOFO_VAST;
        self->room = sofo_min(self->room, SOFO_VAST);
    } else if (!follows && gives) {
        self->room = answer->headroom;
    } else if (!follows && self->refuses != direction) { /* It will resume where it dropped out. */
        self->room = sofo_max(answer->headroom, fabs(self->x));
    }

    if (is_held && !gives && !self->random) {
        self->refuses = direction;
    } else if (gives && size > 0.0 && self->refuses == direction) {
        self->refuses = SOFO_REFUSES_NOTHING;
    }
}
