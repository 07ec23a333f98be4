/*
 * A shortfall becomes part of the share only if it is chance, or has been seen to scale with the
 * setpoint. Any other is a ceiling, which may lift at any step.
 */
#include "actuator.h"

static double ratio_of(double x, double u, const sofo_ratios *settings)
{
    return sofo_clamp(x / u, settings->lower, settings->upper);
}

static bool tells_share(const sofo_answer *answer, double u)
{
    return !answer->complies && fabs(u) > sofo_max(answer->deadband, 1.0 / SOFO_VAST);
}

static bool gives_nothing(const sofo_answer *answer)
{
    return fabs(answer->x) <= sofo_max(answer->deadband, NOTHING * fabs(answer->asked));
}

/* The part of the setpoint that lies under the ceiling of a random agent. */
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
    self->events = sofo_min(self->events, GATE);
    self->drift = 0.0;
}

/* The change of x that no steady share, offset or still ceiling explains. */
static double unexplained(const sofo_actuator *self, const sofo_answer *answer)
{
    const double change = answer->x - self->read_x;
    if (self->random && sofo_actuator_falls_short(self)) {
        return change;
    }
    const double last = tells_share(answer, self->asked) ? self->read_x / self->asked : self->share;
    const double miss = answer->x - last * answer->asked;
    if (self->random) {
        return miss;
    }
    const double step = answer->due - self->due;
    double rival = sofo_min(fabs(change), fabs(change - self->share * step));
    rival = sofo_min(rival, fabs(answer->x - sofo_actuator_free(self, answer->asked)) +
                                fabs(self->read_x - sofo_actuator_free(self, self->asked)));
    if (tells_share(answer, self->due)) {
        rival = sofo_min(rival, fabs(change - self->read_x / self->due * step));
    }
    return rival < PROBE * fabs(miss) ? 0.0 : miss;
}

/* Chance takes back half of each change at the next step, and a ceiling that moves none. */
static void tell_chance(sofo_actuator *self, const sofo_answer *answer, const sofo_ratios *settings)
{
    const double u = effective(self, answer->asked);
    if (!tells_share(answer, u) || (answer->is_cap && self->proved) ||
        (self->refuses != SOFO_REFUSES_NOTHING && gives_nothing(answer))) {
        return;
    }
    const double miss = unexplained(self, answer);
    const double widest = settings->upper - settings->lower;
    const double most = self->random ? sofo_min(GATE * sqrt(self->square), widest) : widest;
    const double jump = sofo_clamp(miss / u, -most, most);
    const bool is_event =
        fabs(miss) >
        answer->deadband + (LEAST_MOVE + PROBE * sqrt(self->square) * self->random) * fabs(u);
    self->events = sofo_flush((1.0 - 1.0 / RECENT) * self->events + is_event);

    self->energy += settings->least_weight * (u * u - self->energy);
    const double weight =
        sofo_min(settings->least_weight * u * u / self->energy, 1.0 / (self->events + 1.0));
    self->square = sofo_flush(self->square + weight * (jump * jump - self->square));
    self->reversal = sofo_flush(self->reversal - weight * (jump * self->jump + self->reversal));
    self->jump = sofo_flush(jump);
    const bool is_held = self->random && answer->is_cap && sofo_actuator_falls_short(self);
    const double ratio = ratio_of(answer->x, answer->asked, settings);
    self->mean = sofo_flush(self->mean + (is_held ? NOTHING : 1.0) * weight * (ratio - self->mean));

    const bool random = self->random
                            ? self->events > 1.0 && (self->events < CLEARLY * RECENT ||
                                                     self->reversal > PROBE * self->square)
                            : self->events > SIGMAS && self->reversal > CLOSE * self->square;
    if (random != self->random) {
        self->share = random ? self->mean : 1.0;
        self->offset = self->gap = self->drift = 0.0;
        self->random = random;
    }
}

static void adopt(sofo_actuator *self, sofo_answer *answer, bool as_share,
                  const sofo_ratios *settings)
{
    if (as_share) {
        self->share = self->mean = ratio_of(answer->x, answer->due, settings);
        self->offset = 0.0;
        restart_mean(self, answer->due, settings);
    } else {
        self->offset = sofo_max(fabs(self->share * answer->due) - fabs(answer->x), 0.0);
    }
    answer->asked = answer->due;
    answer->largest = sofo_max(answer->largest, fabs(answer->due));
    self->gap = 0.0;
    self->proved = false;
}

/*
 * Says whether x, though off the model, has just gone along with u from one rest to the next. If it
 * does so twice, and no ramp of a ceiling would explain that as well, the model takes the gap in.
 */
static bool try_scaling(sofo_actuator *self, sofo_answer *answer, double tolerance,
                        const sofo_ratios *settings)
{
    const double step = answer->due - self->rest_u;
    const double change = answer->x - self->rest_x;
    const double rest_gap = fabs(sofo_actuator_free(self, self->rest_u) - self->rest_x);
    const double least = sofo_max(CLOSE * sofo_min(answer->headroom, rest_gap), tolerance);
    const double size = fabs(self->share * step);
    const double under_way = self->timed ? 0.0 : fabs(self->share) * (self->high - self->low);
    if (under_way > CLOSE * sofo_max(size, least)) {
        return false;
    }
    const double by_offset = fabs(change - self->share * step);
    const double by_share = tells_share(answer, self->rest_u)
                                ? fabs(change - self->rest_x / self->rest_u * step)
                                : INFINITY;
    const double miss = (sofo_min(by_share, by_offset) - under_way) / CLOSE;
    const double gap = fabs(sofo_actuator_free(self, answer->asked) - answer->x);
    const bool wakes = self->refuses && !gives_nothing(answer);
    const bool follows =
        size > least &&
        sofo_max(wakes ? 0.0 : miss, CLEARLY * tolerance + under_way) < fabs(change) &&
        gap > tolerance && (!self->proved || rest_gap > tolerance);
    if (follows && self->followed && miss < gap &&
        sofo_max(miss, under_way) < fabs(change - self->rest_change) &&
        tells_share(answer, answer->due)) {
        adopt(self, answer, by_share <= by_offset || self->random, settings);
    }
    self->followed = follows || (self->followed && size <= least && self->high - self->low > least);
    self->rest_u = answer->due;
    self->rest_x = answer->x;
    self->rest_change = sofo_flush(sofo_tame(change));
    return follows;
}

static void note_top(sofo_actuator *self, double share)
{
    self->top = sofo_max(self->top, share);
    self->top_age = share >= (1.0 - NOTHING) * self->top ? 0.0 : self->top_age;
}

/*
 * No ceiling adds anything. So what it gives beyond the model is a share that may come again, and
 * if it does so at once, it is the new one, up to the setpoint.
 */
static void take_excess(sofo_actuator *self, const sofo_answer *answer, double tolerance,
                        const sofo_ratios *settings)
{
    const double given = fabs(answer->x);
    if (given <= fabs(sofo_actuator_free(self, answer->largest)) + tolerance) {
        return;
    }
    const double full = fabs(self->share) * answer->largest;
    self->offset = sofo_clamp(full - given, 0.0, self->offset);
    if (given > full && self->share < 1.0 && tells_share(answer, answer->asked)) {
        const double share = sofo_min(ratio_of(answer->x, answer->asked, settings), 1.0);
        note_top(self, share);
        if (fabs(self->read_x) > fabs(sofo_actuator_free(self, self->asked)) + tolerance) {
            self->share = share;
            self->proved = false;
        }
    }
}

static void follow_steady(sofo_actuator *self, const sofo_answer *answer, double tolerance,
                          const sofo_ratios *settings)
{
    const double last_gap = sofo_actuator_free(self, self->asked) - self->read_x;
    const double miss = fabs(sofo_actuator_free(self, answer->asked) - answer->x) + fabs(last_gap);
    self->proved |= tells_share(answer, answer->asked) &&
                    (self->timed || self->high - self->low <= tolerance) &&
                    miss <= sofo_min(tolerance, NOTHING * CLOSE * fabs(answer->x));
    take_excess(self, answer, tolerance, settings);
    const double gap = sofo_actuator_free(self, answer->asked) - answer->x;
    if ((answer->is_cap || ((self->refuses || answer->is_first) && gives_nothing(answer))) &&
        gap * copysign(1.0, answer->asked) > tolerance) {
        self->gap = gap;
        return;
    }
    /* What x is closing by itself is a ramp, and what is new may be a lag. */
    const double change = answer->x - self->read_x;
    const double closing =
        sofo_up_to(last_gap - gap, change - sofo_clamp(change, -tolerance, tolerance));
    self->gap = sofo_up_to(sofo_up_to(gap - RECENT * closing, gap), last_gap);
}

/* A chart of the errors' recent mean tells when a ceiling has come or gone. */
static void follow_random(sofo_actuator *self, const sofo_answer *answer, double tolerance,
                          const sofo_ratios *settings)
{
    const double shift = SIGMAS * sqrt(FAST / (2.0 - FAST));
    const double deviation = sofo_max(tolerance / SIGMAS, SOFO_TINY);
    const double outwards = copysign(1.0, self->share * answer->asked);
    const double expected = sofo_actuator_expected(self, answer->asked);
    const double error = outwards * (answer->x - expected) / deviation;
    const bool was_held = sofo_actuator_falls_short(self);
    self->drift =
        sofo_flush(self->drift + FAST * (sofo_clamp(error, -SIGMAS, SIGMAS) - self->drift));

    double level = was_held ? expected + FAST * (answer->x - expected) : NAN;
    if (self->drift < -shift) {
        level = error < -SIGMAS || gives_nothing(answer)
                    ? answer->x
                    : expected + outwards * self->drift * deviation;
        self->drift = 0.0;
    } else if (was_held && (self->drift > shift || error > 2.0 * GATE)) {
        level = NAN;
        self->drift = 0.0;
    } else if (self->drift > shift) {
        restart_mean(self, answer->asked, settings);
    }
    if (error > GATE && !was_held && tells_share(answer, answer->asked)) {
        note_top(self, ratio_of(answer->x, answer->asked, settings));
    }
    /* An agent that seems useless is asked for little and shows nothing, so that verdict fades. */
    if (GATE * answer->asked * answer->asked < self->energy && self->mean < sqrt(self->square)) {
        self->mean += PROBE * settings->least_weight * (1.0 - self->mean);
        self->square -= settings->least_weight * sofo_max(self->square - 1.0, 0.0);
    }
    self->share = self->mean;
    const double unheld = sofo_actuator_free(self, answer->asked);
    self->gap = isnan(level) ? 0.0 : sofo_up_to(unheld - level, unheld);
}

/* The room doubles while it follows, and is the headroom again when it does not. */
static void size_room(sofo_actuator *self, const sofo_answer *answer, double tolerance,
                      bool follows)
{
    const bool is_short = self->held && sofo_actuator_falls_short(self);
    const bool is_late = (answer->is_cap || self->room < GATE / PROBE * answer->headroom) &&
                         !self->random &&
                         fabs(sofo_actuator_free(self, answer->due)) - fabs(answer->x) > tolerance;
    const bool is_idle =
        is_short && gives_nothing(answer) &&
        fabs(sofo_actuator_level(self)) <= tolerance + NOTHING * fabs(answer->asked);
    const uint8_t direction = answer->asked > 0.0 ? SOFO_REFUSES_UP : SOFO_REFUSES_DOWN;
    if (is_idle && self->refuses != direction) { /* It will resume where it dropped out. */
        self->room = sofo_max(answer->headroom, fabs(self->x));
        self->refuses = direction;
    } else if (self->room == 0.0 && !is_short && !answer->is_cap) {
        self->room = SOFO_VAST;
    } else if (follows || !(is_short || is_late)) {
        self->room = sofo_min(2.0 * sofo_max(self->room, answer->headroom), SOFO_VAST);
    } else if (!self->followed && !is_idle) {
        self->room = answer->headroom;
    }
    if (self->refuses == direction && answer->x * answer->asked > 0.0 && !gives_nothing(answer)) {
        self->refuses = SOFO_REFUSES_NOTHING;
        self->room = is_short ? sofo_min(self->room, GATE * answer->headroom) : self->room;
    }
    self->waited = is_short ? sofo_min(self->waited + 1.0, SOFO_VAST) : 0.0;
}

void sofo_actuator_learn(sofo_actuator *self, sofo_answer *answer, const sofo_ratios *settings)
{
    tell_chance(self, answer, settings);
    const double deviation = sqrt(sofo_actuator_variance(self)) * effective(self, answer->asked);
    const double tolerance =
        answer->deadband + LEAST_MOVE * fabs(answer->asked) + SIGMAS * fabs(deviation);
    const bool follows = try_scaling(self, answer, tolerance, settings);
    (self->random ? follow_random : follow_steady)(self, answer, tolerance, settings);
    self->gap = sofo_flush(sofo_tame(self->gap));
    self->held = !answer->complies && fabs(self->gap) > (self->random ? 0.0 : tolerance);
    self->read_x = answer->x;
    self->due = answer->due;
    self->asked = answer->asked;
    size_room(self, answer, tolerance, follows);
}
