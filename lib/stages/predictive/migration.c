#include "migration.h"

#include "stages/predictive/predictor.h"

/* These numbers belong to format 1, so they do not follow the estimator's constants. */
#define VAST 1e60
#define SQUARES (16.0 * VAST * VAST)
#define RATIO (2.0 * SOFO_LARGEST_RATIO)
#define LARGEST_GAIN 16.0
#define LONGEST 1e15
#define BY_LAST 0.9
#define SILENT 0.05

enum { N_LAGS = 13, N_GUESSES = N_LAGS + 1 };

/* How many values a section has. The last three count them for each output. */
enum { ONCE = -1, PER_INPUT = 0, PER_OUTPUT = 1, PER_LAG = N_LAGS, PER_GUESS = N_GUESSES };

/* In the checkpoint's order. The errors are the first fields of sofo_quantiles, in theirs. */
enum {
    MEAN,
    MEAN_ERROR,
    LAST,
    LAST_ERROR,
    ENERGY,
    SAMPLES,
    LOW,
    HIGH,
    X,
    X_DOUBTED,
    LASTING = X_DOUBTED + 2,
    ESTIMATE,
    KNOWN,
    MOVED,
    TYPICAL = MOVED + 2,
    INNOVATION,
    TRUST,
    Y_DOUBTED,
    ATTENTION,
    GAIN,
    LAG = GAIN + 6,
    MOVES,
    UNSEEN,
    ERRORS = UNSEEN + 4,
    N_FORMER = ERRORS + 15,
    /* Those of other stages. */
    ROOM = N_FORMER,
    READING,
    X_MISSING,
    Y_MISSING,
    N_SOURCES
};

static const struct {
    const char *name;
    int length;
    double lower;
    double upper;
} former[N_SOURCES] = {
    [MEAN] = {"habits.mean", PER_INPUT, -RATIO, RATIO},
    [MEAN_ERROR] = {"habits.mean_error", PER_INPUT, 0.0, (8.0 * RATIO * RATIO)},
    [LAST] = {"habits.last", PER_INPUT, -RATIO, RATIO},
    [LAST_ERROR] = {"habits.last_error", PER_INPUT, 0.0, (8.0 * RATIO * RATIO)},
    [ENERGY] = {"habits.energy", PER_INPUT, 0.0, (2.0 * VAST * VAST)},
    [SAMPLES] = {"habits.samples", PER_INPUT, 0.0, VAST},
    [LOW] = {"habits.low", PER_INPUT, -2.0 * VAST, 2.0 * VAST},
    [HIGH] = {"habits.high", PER_INPUT, -2.0 * VAST, 2.0 * VAST},
    [X] = {"habits.x", PER_INPUT, -VAST, VAST},
    [X_DOUBTED] = {"habits.doubted", PER_INPUT, 0.0, 1.0},
    {"habits.gap", PER_INPUT, -VAST, VAST},
    [LASTING] = {"habits.lasting", PER_INPUT, -VAST, VAST},
    [ESTIMATE] = {"forecast.estimate", PER_OUTPUT, -VAST, VAST},
    [KNOWN] = {"forecast.known", PER_OUTPUT, 0.0, 1.0},
    [MOVED] = {"forecast.moved", PER_OUTPUT, -VAST, VAST},
    {"forecast.seen_move", PER_OUTPUT, -VAST, VAST},
    [TYPICAL] = {"forecast.typical", PER_OUTPUT, 0.0, 4.0 * VAST},
    [INNOVATION] = {"forecast.error", PER_OUTPUT, -4.0 * VAST, 4.0 * VAST},
    [TRUST] = {"forecast.trust", PER_OUTPUT, 0.25, 1.0},
    [Y_DOUBTED] = {"forecast.doubted", PER_OUTPUT, 0.0, 1.0},
    [ATTENTION] = {"forecast.attention", PER_OUTPUT, 0.0, 1.0},
    [GAIN] = {"gain.value", ONCE, 1.0, LARGEST_GAIN},
    {"gain.support", ONCE, 0.0, VAST},
    {"gain.weight", ONCE, 0.0, VAST},
    {"gain.mean", ONCE, -2.0 * LARGEST_GAIN, 2.0 * LARGEST_GAIN},
    {"gain.variance", ONCE, 0.0, (64.0 * LARGEST_GAIN * LARGEST_GAIN)},
    {"gain.concentration", ONCE, 0.0, 2.0},
    [LAG] = {"lags.lag", PER_OUTPUT, 0.0, N_LAGS - 1},
    [MOVES] = {"lags.moves", PER_LAG, -VAST, VAST},
    [UNSEEN] = {"lags.unseen", PER_GUESS, -VAST, VAST},
    {"lags.misfit", PER_GUESS, 0.0, 8.0 / (1.0 - 0.97)},
    {"repeats.found", PER_OUTPUT, 0.0, 1.0},
    {"repeats.unseen", PER_OUTPUT, -VAST, VAST},
    [ERRORS] = {"errors.sum", PER_OUTPUT, -VAST, VAST},
    {"errors.age", PER_OUTPUT, 0.0, LONGEST},
    {"errors.blocks", PER_OUTPUT, 0.0, LONGEST},
    {"errors.last", PER_OUTPUT, -VAST, VAST},
    {"errors.square", PER_OUTPUT, 0.0, SQUARES},
    {"errors.product", PER_OUTPUT, -SQUARES, SQUARES},
    {"errors.chances", PER_OUTPUT, 0.0, LONGEST},
    {"errors.variance_up", PER_OUTPUT, 0.0, SQUARES},
    {"errors.variance_down", PER_OUTPUT, 0.0, SQUARES},
    {"errors.drift_up", PER_OUTPUT, 0.05, 16.0},
    {"errors.drift_down", PER_OUTPUT, 0.05, 16.0},
    {"errors.chance_up", PER_OUTPUT, 0.05, 16.0},
    {"errors.chance_down", PER_OUTPUT, 0.05, 16.0},
    {"errors.peak_up", PER_OUTPUT, 0.0, VAST},
    {"errors.peak_down", PER_OUTPUT, 0.0, VAST},
    [ROOM] = {.name = "caps.room"},
    [READING] = {.name = "readings.y"},
    [X_MISSING] = {.name = "missing.x"},
    [Y_MISSING] = {.name = "missing.y"},
};

void sofo_predictive_former_sections(void *data, const sofo_problem *problem,
                                     const sofo_visitor *visitor)
{
    sofo_predictor *const self = data;
    const sofo_context *const context = &problem->context;
    for (size_t k = 0; k < N_FORMER; ++k) {
        const int length = former[k].length;
        const size_t few = length == ONCE ? 1 : context->n_inputs;
        const size_t count = length > 0 ? (size_t)length * context->n_outputs : few;
        sofo_visit(visitor, former[k].name, NULL, count, former[k].lower, former[k].upper, NAN);
    }
    sofo_outcome_visit(&self->outcome, context->n_outputs, visitor);
    sofo_evidence_visit(&self->evidence, context, visitor);
}

/* The bytes of each section in `former`. Only the caps' may be NULL. */
typedef const uint8_t *const *sources;

static double value(sources old, size_t section, size_t i)
{
    return old[section] != NULL ? sofo_stored_value(old[section], i) : 0.0;
}

/* Format 1 went by the last ratio where that foretold better than the mean, and else by chance. */
static void migrate_share(sources old, size_t i, sofo_actuator *agent, bool *is_silent)
{
    const double mean = value(old, MEAN, i);
    const double variance = value(old, MEAN_ERROR, i);
    const double last = value(old, LAST, i);
    const bool by_last =
        value(old, LAST_ERROR, i) < BY_LAST * variance || mean * mean + variance < SILENT * SILENT;
    *is_silent = by_last && fabs(last) < SILENT;
    agent->energy = value(old, ENERGY, i);
    if (*is_silent) {
        return;
    }
    agent->share = agent->mean = by_last ? last : mean;
    if (!by_last && variance > LEAST_MOVE * LEAST_MOVE) {
        agent->random = true;
        agent->square = 2.0 * variance;
        agent->reversal = variance;
        agent->events = sofo_min(value(old, SAMPLES, i), RECENT);
    }
}

static void migrate_agent(sources old, size_t i, double deadband, sofo_actuator *agent)
{
    bool is_silent = false;
    agent->room = sofo_min(value(old, ROOM, i), SOFO_VAST);
    const bool is_cap = agent->room > 0.0;
    if (!is_cap && deadband >= 0.0) {
        migrate_share(old, i, agent, &is_silent);
    }
    const double x = value(old, X, i);
    agent->x = agent->read_x = agent->rest_x = x;
    agent->low = value(old, LOW, i);
    agent->high = value(old, HIGH, i);
    agent->suspect = value(old, X_DOUBTED, i) != 0.0;
    agent->unread = old[X_MISSING][i];

    /* The setpoint that x answered was not stored, but the range that it lay in was. */
    const double ratio = agent->random ? value(old, LAST, i) : agent->share;
    const double fitting = fabs(ratio) < SILENT ? x : x / ratio;
    const double asked = sofo_tame(sofo_min(sofo_max(fitting, agent->low), agent->high));
    agent->asked = agent->due = agent->rest_u = asked;

    const double tolerance = fabs(deadband) + LEAST_MOVE * fabs(asked);
    if ((is_cap || is_silent) && fabs(asked) - fabs(x) > tolerance) {
        agent->gap = asked - x;
        agent->held = true;
        agent->waited = 1.0;
        if (is_silent) {
            agent->refuses = asked > 0.0 ? SOFO_REFUSES_UP : SOFO_REFUSES_DOWN;
        }
    } else if (!agent->random) {
        agent->gap = value(old, LASTING, i);
    }
}

static void migrate_meter(sources old, const sofo_context *context, size_t j,
                          const sofo_observers *meters)
{
    const size_t m = context->n_outputs;
    sofo_observer *const meter = &meters->now[j];
    meter->estimate = meter->y = value(old, ESTIMATE, j);
    meter->known = value(old, KNOWN, j) != 0.0;
    meter->moved = value(old, MOVED, j);
    meter->typical = value(old, TYPICAL, j);
    meter->innovation = value(old, INNOVATION, j);
    meter->trust = value(old, TRUST, j);
    meter->suspect = value(old, Y_DOUBTED, j) != 0.0;
    meter->attention = value(old, ATTENTION, j);
    meter->gain = value(old, GAIN, 0);
    meter->timing = (uint8_t)sofo_min(value(old, LAG, j), MOST_LAG);
    meter->reading = meter->suspect ? meter->estimate : sofo_tame(value(old, READING, j));
    if (meter->suspect || old[Y_MISSING][j]) {
        meter->age = 1.0;
        meter->state = meter->suspect ? SOFO_METER_SUSPECT : SOFO_METER_OVERDUE;
    }

    /* Both rings are indexed by the step, but they differ in length. */
    for (size_t age = 1; age <= sofo_smaller(MOST_LAG, N_LAGS); ++age) {
        const size_t from = ((size_t)(context->step % N_LAGS) + N_LAGS - age) % N_LAGS;
        const size_t to = ((size_t)(context->step % MOST_LAG) + MOST_LAG - age) % MOST_LAG;
        const double move = value(old, MOVES, from * m + j);
        meters->past[to * m + j] = move;
        meter->y += age <= meter->timing ? meter->gain * move : 0.0;
    }
    for (size_t timing = 0; meter->age > 0.0 && timing < SOFO_N_TIMINGS; ++timing) {
        const size_t lag = timing < N_LAGS ? timing : 0;
        meters->responses[j].unseen[timing] = value(old, UNSEEN, j * N_GUESSES + lag);
    }
}

/* So that whatever was loaded can be saved, and loaded again. */
static void confine(void *user, const sofo_section *section)
{
    (void)user;
    for (size_t i = 0; i < section->count; ++i) {
        sofo_section_set(section, i,
                         sofo_clamp(sofo_section_get(section, i), section->lower, section->upper));
    }
}

void sofo_predictive_migrate(void *data, const sofo_problem *problem, const sofo_stored *stored)
{
    sofo_predictor *const self = data;
    const size_t n = problem->context.n_inputs;
    const size_t m = problem->context.n_outputs;
    const sofo_quantiles *const quantiles = &self->backoff.quantiles;
    const uint8_t *old[N_SOURCES];
    for (size_t k = 0; k < N_SOURCES; ++k) {
        old[k] = sofo_stored_section(stored, former[k].name);
    }
    for (size_t i = 0; i < n; ++i) {
        migrate_agent(old, i, self->ratios->deadband[i], &self->agents.now[i]);
        for (size_t row = 0; row < SOFO_N_PAST; ++row) {
            self->agents.past[row * n + i] = self->agents.now[i].asked;
        }
    }
    for (size_t j = 0; j < m; ++j) {
        migrate_meter(old, &problem->context, j, &self->meters);
        for (size_t k = ERRORS; k < N_FORMER; ++k) {
            quantiles->ledger.now[(k - ERRORS) * m + j] = value(old, k, j);
        }
    }
    sofo_quantiles_assume_records(quantiles, m);

    const sofo_visitor confining = {.visit = confine};
    sofo_actuators_visit(&self->agents, n, &confining);
    sofo_observers_visit(&self->meters, m, &confining);
    sofo_quantiles_visit(quantiles, m, &confining);
}
