#include "actuators.h"

#include "base/gaussian.h"

#define RATIO (2.0 * SOFO_LARGEST_RATIO)
#define NUMBER(member, lower, upper, initial)                                                      \
    SOFO_MEMBER(sofo_actuator, "agents.", member, lower, upper, initial)
#define AMOUNT(member) NUMBER(member, -SOFO_VAST, SOFO_VAST, 0.0)

static const sofo_member members[] = {
    AMOUNT(x),
    AMOUNT(in_flight),
    AMOUNT(read_x),
    AMOUNT(due),
    AMOUNT(asked),
    AMOUNT(rest_u),
    AMOUNT(rest_x),
    AMOUNT(rest_change),
    NUMBER(share, -RATIO, RATIO, 1.0),
    NUMBER(offset, 0.0, RATIO *SOFO_VAST, 0.0),
    AMOUNT(gap),
    NUMBER(top, 0.0, RATIO, 0.0),
    NUMBER(top_age, 0.0, SOFO_VAST, 0.0),
    NUMBER(room, 0.0, DBL_MAX, 0.0),
    NUMBER(waited, 0.0, SOFO_VAST, 0.0),
    NUMBER(energy, 0.0, 2.0 * SOFO_VAST * SOFO_VAST, 0.0),
    NUMBER(mean, -RATIO, RATIO, 1.0),
    NUMBER(jump, -2.0 * RATIO, 2.0 * RATIO, 0.0),
    NUMBER(square, 0.0, 16.0 * RATIO * RATIO, 0.0),
    NUMBER(reversal, -16.0 * RATIO * RATIO, 16.0 * RATIO * RATIO, 0.0),
    NUMBER(events, 0.0, 2.0 * MEMORY, 0.0),
    NUMBER(drift, -GATE, GATE, 0.0),
    NUMBER(low, -2.0 * SOFO_VAST, 2.0 * SOFO_VAST, 0.0),
    NUMBER(high, -2.0 * SOFO_VAST, 2.0 * SOFO_VAST, 0.0),
    NUMBER(timing, 0.0, 2 * MOST_LAG, MOST_LAG),
    NUMBER(timed, 0.0, 1.0, 0.0),
    NUMBER(rival_timing, 0.0, 2 * MOST_LAG, MOST_LAG),
    NUMBER(random, 0.0, 1.0, 0.0),
    NUMBER(proved, 0.0, 1.0, 0.0),
    NUMBER(held, 0.0, 1.0, 0.0),
    NUMBER(followed, 0.0, 1.0, 0.0),
    NUMBER(refuses, 0.0, SOFO_REFUSES_DOWN, 0.0),
    NUMBER(suspect, 0.0, 1.0, 0.0),
    NUMBER(unread, 0.0, 1.0, 0.0),
};

void sofo_actuators_visit(const sofo_actuators *self, size_t n, const sofo_visitor *visitor)
{
    sofo_visit_members(visitor, members, SOFO_LENGTH(members), self->now, sizeof *self->now, n);
    sofo_visit(visitor, "agents.past", self->past, SOFO_N_PAST * n, -SOFO_VAST, SOFO_VAST, 0.0);
}

/* What the functions below share in one step. */
typedef struct update {
    sofo_actuators *all;
    const sofo_context *context;
    const sofo_view *view;
    const sofo_ratios *settings;
    const sofo_scales *scales;
    double quantile;
    double risk;
} update;

/* The setpoint of `lag` steps before the one that the stated delay names, or after it. */
SOFO_INLINE double past(const update *step, size_t i, int lag)
{
    const sofo_view *const view = step->view;
    const size_t n = step->context->n_inputs;
    const uint64_t now = step->context->step;
    if (lag > 0 && now > 0) {
        const uint64_t then = (uint64_t)lag < now ? now - (uint64_t)lag : 0;
        return step->all->past[(size_t)(then % SOFO_N_PAST) * n + i];
    }
    const size_t ahead = lag < 0 ? (size_t)-lag : 0;
    if (ahead >= view->delay) {
        return sofo_tame(view->setpoint[i]);
    }
    return sofo_tame(view->on_the_way[(size_t)((now + ahead) % view->delay) * n + i]);
}

/*
 * A change of x shows a lag if the model at that lag fits both of its ends, or if twice in a row it
 * is in proportion to the change of u. An agent that ramps fits none.
 */
static void find_lag(const update *step, size_t i, sofo_actuator *agent, double x)
{
    const double change = fabs(x - agent->read_x);
    if (agent->random || agent->unread || step->context->step == 0 ||
        change <= fabs(step->view->deadband[i]) + LEAST_MOVE * fabs(x)) {
        return;
    }
    if (step->scales->left[i] != step->view->answered[i] && step->view->delay > 0) {
        agent->timed = false; /* The set may have moved it. */
    }
    if (step->scales->left[i] != step->view->answered[i]) {
        return;
    }
    const int first = MOST_LAG - (int)sofo_smaller(step->view->delay, MOST_LAG);
    const int count = 2 * MOST_LAG + 1 - first;
    const int rival = agent->rival_timing;
    const int start = agent->timing > first ? agent->timing - first : 0;
    agent->rival_timing = agent->timing;
    for (int tried = 0; tried < count; ++tried) {
        const int timing = first + (start + tried) % count;
        const double to = past(step, i, timing - MOST_LAG);
        const double from = past(step, i, timing - MOST_LAG + 1);
        const double miss = fabs(x - sofo_actuator_free(agent, to)) +
                            fabs(agent->read_x - sofo_actuator_free(agent, from));
        const bool fits = miss < NOTHING * change;
        /* A ramp fits every lag, and a drop-out many. */
        const double bend = to - 2.0 * from + past(step, i, timing - MOST_LAG + 2);
        if (timing != agent->timing &&
            (fabs(bend) <= CLOSE * fabs(to - from) || fabs(x) <= NOTHING * change)) {
            continue;
        }
        const double tight = NOTHING * NOTHING * change;
        if (fits || fabs(x * from - agent->read_x * to) < tight * fabs(from) ||
            fabs(x - agent->read_x - agent->share * (to - from)) < tight) {
            agent->rival_timing = (uint8_t)timing;
            /* Among many lags, one may roughly fit a ceiling by chance. */
            const bool is_sure =
                timing == agent->timing || miss < tight + 2.0 * fabs(step->view->deadband[i]);
            agent->timed = (fits && is_sure &&
                            change > CLEARLY * sofo_headroom_of(step->view, step->scales, i)) ||
                           timing == rival;
            agent->timing = agent->timed ? (uint8_t)timing : agent->timing;
            return;
        }
    }
    agent->timed = false;
}

static double largest_past(const update *step, size_t i)
{
    double largest = 0.0;
    for (int age = 0; age <= MOST_LAG; ++age) {
        largest = sofo_max(largest, fabs(past(step, i, age)));
    }
    return largest;
}

/*
 * An agent that is quicker or slower than its delay, or that ramps, may answer any recent
 * setpoint; and one whose set has shrunk, only what is left of it.
 */
static double match_setpoint(const update *step, size_t i, sofo_actuator *agent, double x,
                             double due)
{
    const double delay = step->context->step > 0 ? (double)step->view->delay : 0.0;
    const double kept = delay / (delay + 1.0);
    const double sent = sofo_tame(step->view->setpoint[i]);
    agent->low = sofo_flush(sofo_min(due + kept * sofo_min(agent->low - due, 0.0), sent));
    agent->high = sofo_flush(sofo_max(due + kept * sofo_max(agent->high - due, 0.0), sent));

    /* With a delay, the set of that time shows in the next setpoint. */
    const double left = step->view->delay == 0 ? sofo_tame(step->scales->left[i]) : due;
    const double plain = agent->timing == MOST_LAG ? left : due;
    const double chance = SIGMAS * sqrt(sofo_actuator_variance(agent)) * fabs(plain);
    if (!(fabs(x - sofo_actuator_expected(agent, plain)) >= chance)) {
        return plain;
    }
    const double least = step->view->delay == 0 ? plain : sofo_up_to(past(step, i, -1), due);
    const double fitting =
        (x + copysign(agent->offset, x)) / (fabs(agent->share) < NOTHING ? 1.0 : agent->share);
    const bool is_timed = agent->timed && !agent->random;
    return sofo_clamp(fitting, sofo_min(is_timed ? due : agent->low, least),
                      sofo_max(is_timed ? due : agent->high, least));
}

/* A reading farther off than the set is wide counts only if the next one is as wild. */
static bool is_usable(sofo_actuator *agent, double error, double size)
{
    const bool wild = size > 0.0 && fabs(error) > 2.0 * size * (1.0 + agent->square);
    const bool usable = !wild || agent->suspect;
    agent->suspect = wild;
    return usable;
}

/* What x has done that neither a reserve nor the interlock was ready for. */
static double upset_of(const sofo_actuator *agent, const sofo_answer *answer, double expected)
{
    const double unheld = agent->top > agent->share ? agent->top * answer->asked
                                                    : sofo_actuator_free(agent, answer->asked);
    const double proved = answer->is_cap ? sofo_up_to(expected, agent->x) : expected;
    return answer->x - sofo_clamp(answer->x, sofo_min(proved, sofo_min(expected, unheld)),
                                  sofo_max(proved, sofo_max(expected, unheld)));
}

/* Of an agent that has long done as it is told, and does so again, there is nothing to learn. */
static bool follow_plainly(const update *step, size_t i, sofo_actuator *agent)
{
    const sofo_view *const view = step->view;
    const double x = view->x[i];
    if (x != view->answered[i] || x != step->scales->left[i] || agent->x != agent->due ||
        !(agent->room == SOFO_VAST && agent->events < NOTHING && agent->share == 1.0 &&
          agent->offset + fabs(agent->gap) + agent->top == 0.0 && agent->timing == MOST_LAG &&
          !(agent->unread | agent->refuses | agent->random) && view->delay == 0 &&
          !view->missing.x[i] && !sofo_is_capped(view, i) && view->setpoint[i] == x)) {
        return false;
    }
    sofo_actuators *const all = step->all;
    all->change[i] = x - agent->x;
    all->x[i] = all->answered[i] = x;
    all->share[i] = 1.0;
    all->surprise[i] = all->chance[i] = all->upset[i] = all->in_flight[i] = 0.0;
    all->variance[i] = all->shortfall[i] = all->reserve[i] = 0.0;
    agent->rest_change = sofo_flush(sofo_tame(all->change[i]));
    agent->x = agent->read_x = agent->due = agent->asked = agent->rest_u = agent->rest_x =
        agent->low = agent->high = sofo_flush(x);
    agent->energy =
        sofo_flush(agent->energy + step->settings->least_weight * (x * x - agent->energy));
    agent->mean = 1.0;
    agent->jump = agent->square = agent->reversal = agent->events = 0.0;
    agent->proved |= fabs(x) > fabs(view->deadband[i]);
    agent->timed |= fabs(all->change[i]) > fabs(view->deadband[i]);
    return true;
}

static void follow(const update *step, size_t i, sofo_actuator *agent)
{
    sofo_actuators *const all = step->all;
    const sofo_view *const view = step->view;
    const double reading = view->missing.x[i] ? NAN : sofo_tame(view->x[i]);
    if (!isnan(reading)) {
        find_lag(step, i, agent, reading);
    }
    sofo_answer answer = {.x = reading,
                          .due = past(step, i, agent->timing - MOST_LAG),
                          .deadband = fabs(view->deadband[i]),
                          .headroom = sofo_headroom_of(view, step->scales, i),
                          .is_cap = sofo_is_capped(view, i),
                          .is_first = step->context->step == 0,
                          .complies = view->deadband[i] < 0.0 && !sofo_is_capped(view, i)};

    answer.asked = match_setpoint(step, i, agent, reading, answer.due);
    const double extent = step->scales->extent[i];
    const bool read =
        !isnan(reading) && is_usable(agent, reading - sofo_actuator_expected(agent, answer.asked),
                                     extent > 0.0 ? sofo_max(extent, fabs(answer.asked)) : 0.0);
    answer.asked = read || isnan(reading) ? answer.asked : answer.due;
    const double expected = sofo_tame(sofo_actuator_expected(agent, answer.asked));
    const double x = sofo_flush(read ? reading : expected);

    /* What a steady agent did while it was not read, the outputs have shown already. */
    const double moved_to = agent->unread && !agent->random ? expected : x;
    all->change[i] = step->context->step > 0 ? moved_to - agent->x : 0.0;
    all->surprise[i] = x - moved_to;
    all->any_surprise |= x != moved_to;
    all->answered[i] = past(step, i, 0);
    all->chance[i] = agent->random ? x - expected : 0.0;
    all->upset[i] = read && all->chance[i] == 0.0 ? upset_of(agent, &answer, expected) : 0.0;
    if (read) {
        const bool may_rise = !agent->random && (agent->share < 1.0 || agent->offset > 0.0) &&
                              fabs(x) > fabs(expected);
        answer.largest = sofo_max(fabs(answer.asked), may_rise ? largest_past(step, i) : 0.0);
        sofo_actuator_learn(agent, &answer, step->settings);
    } else if (agent->waited == 0.0 && (answer.is_cap || agent->room > 0.0)) {
        agent->room = sofo_min(2.0 * sofo_max(agent->room, answer.headroom), SOFO_VAST);
    }
    agent->top_age = sofo_min(agent->top_age + 1.0, SOFO_VAST);
    agent->top = agent->top_age * step->risk < 1.0 && step->risk > 0.0 ? agent->top : 0.0;
    agent->x = x;
    agent->unread = !read;

    const double unheld = sofo_actuator_free(agent, answer.asked);
    const double gap = unheld - sofo_actuator_expected(agent, answer.asked);
    const double in_flight = sofo_actuator_lag(agent) > 0
                                 ? sofo_tame(sofo_actuator_expected(agent, past(step, i, 0)) -
                                             sofo_actuator_expected(agent, answer.asked))
                                 : 0.0;
    all->change[i] += in_flight - agent->in_flight;
    all->in_flight[i] = agent->in_flight = sofo_flush(in_flight);
    all->x[i] = x + in_flight;
    all->variance[i] = sofo_actuator_variance(agent);
    /* A share that it has jumped to may come again: beyond its variance, that needs a reserve. */
    const double rise =
        agent->top > 0.0
            ? sofo_max(agent->top - agent->share - step->quantile * sqrt(all->variance[i]), 0.0)
            : 0.0;
    all->share[i] = agent->share + rise;
    all->shortfall[i] = all->share[i] * answer.asked - unheld + gap;
    all->reserve[i] = (agent->held ? gap : 0.0) + rise * answer.asked;
    all->n_random += all->variance[i] > 0.0;
    all->longest_lag = sofo_larger(all->longest_lag, sofo_actuator_lag(agent));
    all->any_unread |= !read;
    all->any_upset |= all->upset[i] != 0.0;
    all->any_capped |= all->reserve[i] != 0.0 ||
                       (agent->room > 0.0 && agent->room < 2.0 * extent) ||
                       agent->refuses != SOFO_REFUSES_NOTHING;
}

void sofo_actuators_update(sofo_actuators *self, const sofo_problem *problem, const sofo_view *view,
                           const sofo_ratios *settings, const sofo_scales *scales)
{
    const size_t n = problem->context.n_inputs;
    const update step = {self,         &problem->context,
                         view,         settings,
                         scales,       sofo_gaussian_deviations(problem->risk),
                         problem->risk};
    self->n_random = self->longest_lag = 0;
    self->any_unread = self->any_upset = self->any_surprise = false;
    self->any_capped = view->headroom != NULL;
    memcpy(self->next, self->now, n * sizeof *self->next);
    for (size_t i = 0; i < n; ++i) {
        if (!follow_plainly(&step, i, &self->next[i])) {
            follow(&step, i, &self->next[i]);
        }
    }
}

void sofo_actuators_commit(sofo_actuators *self, const sofo_context *context)
{
    const size_t n = context->n_inputs;
    sofo_copy(n, self->answered, self->past + (size_t)(context->step % SOFO_N_PAST) * n);
    sofo_actuator *const older = self->now;
    self->now = self->next;
    self->next = older;
}
