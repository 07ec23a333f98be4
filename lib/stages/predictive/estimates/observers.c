/*
 * The estimate follows the inputs through the model, y += gain C (change of x), and a Kalman filter
 * corrects it by each reading. That is the disturbance y - gain C x carried forward, in a form that
 * a new C or gain does not upset.
 */
#include "observers.h"

#include "base/refusal.h"
#include "parts/sensitivities/sensitivity.h"
#include "stages/predictive/estimates/gate.h"

#define NUMBER(member, lower, upper, initial)                                                      \
    SOFO_MEMBER(sofo_observer, "meters.", member, lower, upper, initial)
#define AMOUNT(member) NUMBER(member, -4.0 * SOFO_VAST, 4.0 * SOFO_VAST, 0.0)

static const sofo_member members[] = {
    AMOUNT(estimate),
    AMOUNT(y),
    NUMBER(gain, CLEARLY, MOST_GAIN, 1.0),
    NUMBER(row, 0.0, DBL_MAX, 0.0),
    AMOUNT(reading),
    AMOUNT(moved),
    AMOUNT(ahead),
    AMOUNT(innovation),
    NUMBER(typical, 0.0, 4.0 * SOFO_VAST, 0.0),
    NUMBER(trust, LEAST_TRUST, 1.0, 1.0),
    NUMBER(blur, 0.0, DBL_MAX, 0.0),
    NUMBER(resolution, 0.0, 8.0 * SOFO_VAST, 0.0),
    NUMBER(age, 0.0, SOFO_VAST, 0.0),
    NUMBER(interval, 1.0, SOFO_VAST, 1.0),
    NUMBER(patience, 1.0, SOFO_VAST, 1.0),
    NUMBER(attention, 0.0, 1.0, 0.0),
    NUMBER(timing, 0.0, SOFO_AS_READ, 0.0),
    NUMBER(state, SOFO_METER_LIVE, SOFO_METER_FROZEN, SOFO_METER_LIVE),
    NUMBER(known, 0.0, 1.0, 0.0),
    NUMBER(suspect, 0.0, 1.0, 0.0),
    NUMBER(rounds, 0.0, 1.0, 0.0),
    NUMBER(quiet, 0.0, MOST_LAG + 1, 0.0),
    NUMBER(stale, 0.0, 1.0, 0.0),
    NUMBER(lively, 0.0, RECENT + GATE, 0.0),
};

void sofo_observers_visit(const sofo_observers *self, size_t m, const sofo_visitor *visitor)
{
    sofo_visit_members(visitor, members, SOFO_LENGTH(members), self->now, sizeof *self->now, m);
    sofo_response_visit(self->responses, m, visitor);
    sofo_visit(visitor, "meters.past", self->past, MOST_LAG * m, -SOFO_VAST, SOFO_VAST, 0.0);
}

/*
 * The disturbance is a random walk, and the meter adds white noise. With `trust` K and innovations
 * of variance S, the walk's variance in a step is K^2 S, and the noise's (1 - K) S. This is the
 * estimate's, in units of S.
 */
static double uncertainty(const sofo_observer *self, double steps)
{
    return self->trust * (1.0 - self->trust + steps * self->trust);
}

double sofo_observer_deviation(const sofo_observer *observer)
{
    const double gaussian = 1.2533; /* a standard deviation over the mean size */
    return gaussian * observer->typical * sqrt(uncertainty(observer, observer->age));
}

/* What C said of the change of x `age` steps ago, up to MOST_LAG. */
static double move_of(const sofo_observers *self, const sofo_context *context, size_t j, size_t age)
{
    const size_t row = (size_t)((context->step + MOST_LAG - age) % MOST_LAG);
    return age == 0 ? self->moves[j] : self->past[row * context->n_outputs + j];
}

/* Adds this step's moves to those that the reading has yet to show, at each timing. */
static void gather(const sofo_observers *self, const sofo_context *context, size_t j,
                   double *unseen)
{
    size_t row = (size_t)(context->step % MOST_LAG);
    unseen[0] = sofo_tame(unseen[0] + self->moves[j]);
    for (size_t lag = 1; lag <= MOST_LAG; ++lag) {
        row = row > 0 ? row - 1 : MOST_LAG - 1;
        unseen[lag] = sofo_tame(unseen[lag] + self->past[row * context->n_outputs + j]);
    }
    unseen[SOFO_AS_READ] =
        sofo_tame(unseen[SOFO_AS_READ] + self->moves[j] - self->next[j].ahead + self->now[j].ahead);
}

SOFO_INLINE void count_reading(sofo_observer *self, double reading, bool is_foretold, double noise)
{
    const double change = fabs(reading - self->reading);
    if (change > 0.0) {
        self->resolution = self->resolution > 0.0 ? sofo_min(self->resolution, change) : change;
    }
    const int lively = change > 0.0 && fabs(self->moved) <= CLOSE * self->typical + noise
                           ? self->lively + (is_foretold ? -1 : 1)
                           : 0;
    self->lively = (uint8_t)sofo_clamp(lively, 0.0, RECENT + GATE);
    self->moved = change > 0.0 ? 0.0 : self->moved;
    self->reading = reading;
    /* One outage is not the rhythm of the meter. */
    const double steps = sofo_min(self->age + 1.0, 2.0 * self->patience + 1.0);
    self->interval += (steps - self->interval) / RECENT;
    self->patience = sofo_max(steps, self->patience - (self->patience - steps) / MEMORY);
    self->age = 0.0;
    self->state = SOFO_METER_LIVE;
}

static void correct(const sofo_observing *step, size_t j, double reading, double scale)
{
    sofo_observers *const all = step->all;
    sofo_observer *const self = &all->next[j];
    const double least = LEAST_MOVE * all->authority[j];
    self->rounds |= reading == self->reading
                        ? fabs(self->moved) > least + all->noise[j]
                        : fabs(fabs(reading - self->reading) - self->resolution) < least;
    /* A reading that stands still knows nothing of moves below its resolution. */
    const double unresolved = reading == self->reading ? self->gain * self->moved : 0.0;
    const double innovation = sofo_tame(reading + unresolved - self->estimate);
    const bool is_jump = fabs(innovation) > GATE * scale;
    const double blur = self->blur;
    double weight = is_jump ? 1.0 : self->trust;
    double own = innovation;   /* the part that is not the chance of agents without a reading */
    double usual = innovation; /* that, had the last reading come a step ago */
    if (!is_jump && (self->age > 0.0 || blur > 0.0) && scale > SOFO_TINY) {
        const double prior = uncertainty(self, self->age + 1.0);
        const double share = self->typical / scale;
        weight = prior * share * share;
        usual *= share;
        own = usual * sqrt(prior + 1.0 - self->trust);
    }
    const double agreement = usual * self->innovation;
    const double unit = sofo_max(sofo_max(self->typical, least), SOFO_TINY);
    /* Innovations that alternate are noise, so less of each is taken in. */
    const double vote = sofo_clamp(agreement / (unit * unit), -1.0, 1.0) + FAST;
    self->trust = sofo_clamp(self->trust + vote * (0.5 / RECENT), LEAST_TRUST, 1.0);
    self->typical = sofo_flush(self->typical + (fabs(usual) - self->typical) / RECENT);
    self->estimate = sofo_flush(sofo_tame(self->estimate + weight * innovation));
    all->innovation[j] = own;
    all->outran[j] =
        innovation * self->moved > 0.0 && fabs(innovation) < MOST_GAIN * fabs(self->moved);
    all->chance[j] = innovation - own;
    all->correction[j] = weight * innovation;
    const bool confirms = agreement > 0.0 && fabs(self->innovation) > CLEARLY * fabs(usual);
    if (is_jump && fabs(innovation) > least && !confirms) {
        all->unconfirmed[j] = innovation;
        all->any_unconfirmed = true;
    }
    self->innovation = sofo_flush(usual);
    count_reading(self, reading,
                  fabs(innovation) <=
                      least + self->resolution + all->noise[j] + SIGMAS * sqrt(blur),
                  all->noise[j]);
}

/*
 * Whether this step's reading teaches the response. For an output that is far from its limits, and
 * has so far done as C says, only a miss is worth the time.
 */
SOFO_INLINE bool teaches(const sofo_observers *all, size_t j, const sofo_view *view)
{
    const sofo_observer *const before = &all->now[j];
    const double usual = GATE * before->typical + LEAST_MOVE * all->authority[j];
    return (before->attention > 0.0 || before->gain != 1.0 || before->timing != 0 ||
            all->next[j].ahead != before->ahead || !(fabs(all->innovation[j]) <= usual)) &&
           before->known && !view->missing.y[j] &&
           (view->y[j] != view->last_y[j] || !all->next[j].stale) && !all->next[j].suspect &&
           !before->suspect;
}

static sofo_fitted learn_response(const sofo_observers *all, const sofo_context *context, size_t j,
                                  const sofo_view *view, sofo_response *response)
{
    const sofo_observer *const before = &all->now[j];
    gather(all, context, j, response->unseen);
    return sofo_response_learn(
        response, (sofo_fitted){before->gain, before->timing},
        sofo_tame(view->y[j]) - sofo_tame(view->last_y[j]), before->innovation,
        LEAST_MOVE * all->authority[j] + all->noise[j] +
            (before->rounds ? sofo_resolution_of(before, all->authority[j]) : 0.0) +
            (before->attention > 0.0 ? 0.0 : before->typical / before->gain));
}

static void refit(const sofo_observing *step, size_t j, double reading)
{
    sofo_observers *const all = step->all;
    sofo_observer *const self = &all->next[j];
    sofo_response trial = all->responses[j];
    const sofo_fitted fitted =
        learn_response(all, &step->problem->context, j, step->news->view, &trial);
    all->refitted[j] =
        fitted.timing != self->timing || fabs(fitted.gain - self->gain) > CLOSE * fitted.gain;
    if (fitted.timing != self->timing) {
        self->timing = (uint8_t)fitted.timing;
        self->estimate = reading;
        all->unconfirmed[j] = 0.0;
        count_reading(self, reading, true, 0.0);
    }
    self->gain = fitted.gain;
}

static sofo_status observe(sofo_observing *step, size_t j)
{
    sofo_observers *const all = step->all;
    const sofo_context *const context = &step->problem->context;
    const sofo_view *const view = step->news->view;
    sofo_observer *const self = &all->next[j];
    const double reading = sofo_tame(view->y[j]);
    const double ahead =
        step->news->agents->longest_lag > 0 ? sofo_flush(sofo_tame(all->ahead[j])) : 0.0;
    double arrived = self->timing == SOFO_AS_READ ? all->moves[j] - ahead + self->ahead
                                                  : move_of(all, context, j, self->timing);
    self->ahead = ahead;
    if (step->news->agents->any_surprise) { /* A reading that has changed since has shown it. */
        const double undone = sofo_up_to(all->surprise[j], -self->moved);
        arrived += undone;
        self->stale &= undone == 0.0;
    }
    self->estimate = sofo_tame(self->estimate + self->gain * arrived);
    self->moved = sofo_flush(sofo_tame(self->moved + arrived));
    all->authority[j] = step->news->authority * step->news->norms[j];
    all->innovation[j] = NAN;
    all->correction[j] = all->unconfirmed[j] = all->chance[j] = 0.0;
    all->refitted[j] = all->outran[j] = false;

    double scale = self->typical;
    if (self->age > 0.0 || step->news->agents->any_unread || self->blur > 0.0) {
        const double lag = sofo_total_lag(self, step->news->delays, j);
        const double blur = sofo_max(step->news->agents->any_unread ? all->blur[j] : 0.0,
                                     self->blur * (lag / (lag + 1.0)));
        self->blur = sofo_flush(blur);
        scale = sqrt(scale * scale * (uncertainty(self, self->age + 1.0) + 1.0 - self->trust) +
                     self->gain * self->gain * blur);
    }
    int32_t kind = view->missing.y[j] ? SOFO_METER_OVERDUE : SOFO_METER_LIVE;
    if (kind == SOFO_METER_LIVE && !self->known) {
        self->estimate = self->reading = reading;
        self->moved = self->age = 0.0;
        self->known = true;
    } else if (kind == SOFO_METER_LIVE) {
        SOFO_TRY(sofo_gate(step, j, reading, scale, &kind));
    }
    if (kind == SOFO_METER_LIVE) {
        correct(step, j, reading, scale);
    } else {
        self->age = sofo_min(self->age + 1.0, SOFO_VAST);
        const bool is_due = self->age >= sofo_observer_overdue_after(self);
        const bool stays =
            kind == SOFO_METER_OVERDUE && (self->state == SOFO_METER_FROZEN ||
                                           (self->suspect && self->age < 2.0 * self->patience));
        self->state =
            (uint8_t)(stays ? self->state
                            : (is_due || kind == SOFO_METER_SUSPECT ? kind : SOFO_METER_LIVE));
    }
    all->taught[j] = teaches(all, j, view);
    if (all->taught[j]) {
        refit(step, j, reading);
    }
    /* A host that sets another row of C knows better than what was learnt of the old one. */
    if (fabs(step->news->rows[j] - self->row) > PROBE * self->row) {
        self->gain = self->row > 0.0 ? 1.0 : self->gain; /* A migrated gain has no row yet. */
        self->row = step->news->rows[j];
    }

    double pending = self->timing == SOFO_AS_READ ? ahead : 0.0;
    for (size_t age = 0; age < sofo_lag_of(self); ++age) {
        pending += move_of(all, context, j, age);
    }
    all->y[j] = self->y = sofo_tame(self->estimate + self->gain * (all->y[j] + pending));
    all->gain[j] = self->gain;
    all->any_gain |= self->gain != 1.0;
    all->unknown[j] = !self->known;
    all->n_unknown += !self->known;
    all->largest_gain = sofo_max(all->largest_gain, self->gain);
    all->any_blind |= sofo_is_blind(self);
    return SOFO_OK;
}

/* Writes the moves that stated delays let through, and in `y` those still to come. */
static sofo_status follow_inputs(sofo_observers *self, sofo_problem *problem, const sofo_news *news)
{
    const sofo_context *const context = &problem->context;
    const sofo_actuators *const agents = news->agents;
    const size_t m = context->n_outputs;
    SOFO_TRY(sofo_multiply_all(problem, SOFO_PLAIN, agents->change, self->moves));
    SOFO_TRY(sofo_check_overflow(context, "the prediction of output", m, self->moves));
    for (size_t j = 0; j < m; ++j) {
        self->moves[j] = sofo_flush(sofo_tame(self->moves[j]));
    }
    sofo_clear(m, self->y);
    if (news->delays != NULL) {
        sofo_output_delays_pass(news->delays, context, self->moves, self->y);
        for (size_t j = 0; j < m; ++j) { /* A checkpoint may hold larger ones. */
            self->moves[j] = sofo_tame(self->moves[j]);
        }
    }
    if (agents->longest_lag > 0) {
        SOFO_TRY(sofo_multiply_all(problem, SOFO_PLAIN, agents->in_flight, self->ahead));
    }
    if (agents->any_surprise) {
        SOFO_TRY(sofo_multiply_all(problem, SOFO_PLAIN, agents->surprise, self->surprise));
    }
    if (!agents->any_unread) {
        return SOFO_OK;
    }
    for (size_t i = 0; i < context->n_inputs; ++i) {
        const double u = sofo_tame(news->view->answered[i]);
        const sofo_actuator *const agent = &agents->next[i];
        const double under_way =
            agent->timed ? 0.0 : agent->share * (agent->high - agent->low) / SIGMAS;
        self->inputs[i] = agent->unread ? agents->variance[i] * u * u + under_way * under_way : 0.0;
    }
    SOFO_TRY(sofo_multiply_all(problem, SOFO_SQUARED, self->inputs, self->blur));
    return sofo_check_overflow(context, "the variance of output", m, self->blur);
}

sofo_status sofo_observers_update(sofo_observers *self, sofo_problem *problem,
                                  const sofo_news *news)
{
    const size_t m = problem->context.n_outputs;
    sofo_observing step = {.all = self, .problem = problem, .news = news};
    SOFO_TRY(follow_inputs(self, problem, news));
    self->n_unknown = 0;
    self->largest_gain = 1.0;
    self->any_gain = self->any_unconfirmed = self->any_blind = false;
    memcpy(self->next, self->now, m * sizeof *self->next);
    for (size_t j = 0; j < m; ++j) {
        SOFO_TRY(observe(&step, j));
    }
    return SOFO_OK;
}

void sofo_observers_commit(sofo_observers *self, const sofo_context *context, const sofo_view *view,
                           const uint8_t *steers)
{
    const size_t m = context->n_outputs;
    for (size_t j = 0; j < m; ++j) {
        sofo_response *const response = &self->responses[j];
        sofo_observer *const next = &self->next[j];
        const bool taught = self->taught[j];
        if (taught) {
            learn_response(self, context, j, view, response);
        }
        if (view->missing.y[j] || (next->stale && view->y[j] == view->last_y[j])) {
            gather(self, context, j, response->unseen);
        } else if (taught || self->now[j].age > 0.0 || self->now[j].stale) {
            sofo_clear(SOFO_N_TIMINGS, response->unseen);
        }
        if (next->row != self->now[j].row) {
            response->weight = 0.0;
        }
        next->attention = steers[j] ? 1.0 : sofo_max(next->attention - 1.0 / RECENT, 0.0);
    }
    sofo_copy(m, self->moves, self->past + (size_t)(context->step % MOST_LAG) * m);
    sofo_observer *const older = self->now;
    self->now = self->next;
    self->next = older;
}
