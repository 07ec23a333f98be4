/*
 * There are two forecasts of a ratio: its mean, and its last value. Whichever has had the smaller
 * error is used, and that error is its variance. So chance is averaged out, while an agent that
 * changes its ways is followed within two steps. Samples weigh as the square of their setpoint.
 */
#include "habits.h"

#include "stages/predictive/estimates/ranges.h"

/* The last value must beat the mean by this factor, since after one odd reading they tie. */
#define CLEARLY 0.9
/* Ratios below this are as good as nothing. */
#define NOTHING 0.05
/* An agent that is taken at its word may be off by this share: a cap, of its rating. */
#define CALIBRATION 0.05
/*
 * A gap that the model does not explain is believed at this rate, so that no limit stays broken at
 * rest. What its last decline would close in so many steps is a ramp, and does not count.
 */
#define LASTING_RATE 0.25
#define RAMP_STEPS 16.0
/* A reading this many extents from its forecast is believed only if the next one is as wild. */
#define WILD 2.0
/*
 * An agent that seems useless or too strong is asked for little, and then shows nothing. So its
 * ratio drifts back to 1, at this share of the rate at which it was learnt.
 */
#define HOPE 0.1

enum { MEAN, MEAN_ERROR, LAST, LAST_ERROR, ENERGY, SAMPLES, LOW, HIGH, X, DOUBTED, GAP, LASTING };

#define RATIO (2.0 * SOFO_LARGEST_RATIO)

static const sofo_field fields[SOFO_N_HABIT_FIELDS] = {
    [MEAN] = {"habits.mean", -RATIO, RATIO, 1.0},
    [MEAN_ERROR] = {"habits.mean_error", 0.0, 8.0 * RATIO *RATIO, 0.0},
    [LAST] = {"habits.last", -RATIO, RATIO, 1.0},
    [LAST_ERROR] = {"habits.last_error", 0.0, 8.0 * RATIO *RATIO, 0.0},
    [ENERGY] = {"habits.energy", 0.0, 2.0 * SOFO_VAST *SOFO_VAST, 0.0},
    [SAMPLES] = {"habits.samples", 0.0, SOFO_VAST, 0.0},
    [LOW] = {"habits.low", -2.0 * SOFO_VAST, 2.0 * SOFO_VAST, 0.0},
    [HIGH] = {"habits.high", -2.0 * SOFO_VAST, 2.0 * SOFO_VAST, 0.0},
    [X] = {"habits.x", -SOFO_VAST, SOFO_VAST, 0.0},
    [DOUBTED] = {"habits.doubted", 0.0, 1.0, 0.0},
    [GAP] = {"habits.gap", -SOFO_VAST, SOFO_VAST, 0.0},
    [LASTING] = {"habits.lasting", -SOFO_VAST, SOFO_VAST, 0.0},
};

void sofo_habits_visit(const sofo_habits *habits, size_t n, const sofo_visitor *visitor)
{
    sofo_ledger_visit(&habits->ledger, fields, SOFO_N_HABIT_FIELDS, n, visitor);
}

/* What is known of one input's ratio. */
typedef struct habit {
    double mean;
    double mean_error;
    double last;
    double last_error;
    double energy; /* the mean square of the setpoints */
    double samples;
} habit;

SOFO_INLINE habit habit_of(const double *state, size_t n, size_t i)
{
    return (habit){state[MEAN * n + i],       state[MEAN_ERROR * n + i], state[LAST * n + i],
                   state[LAST_ERROR * n + i], state[ENERGY * n + i],     state[SAMPLES * n + i]};
}

SOFO_INLINE void keep(habit known, double *state, size_t n, size_t i)
{
    state[MEAN * n + i] = sofo_flush(known.mean);
    state[MEAN_ERROR * n + i] = sofo_flush(known.mean_error);
    state[LAST * n + i] = sofo_flush(known.last);
    state[LAST_ERROR * n + i] = sofo_flush(known.last_error);
    state[ENERGY * n + i] = known.energy;
    state[SAMPLES * n + i] = known.samples;
}

SOFO_INLINE bool goes_by_last(habit known)
{
    const bool gives_nothing = known.mean * known.mean + known.mean_error < NOTHING * NOTHING;
    return (known.last_error < CLEARLY * known.mean_error) | gives_nothing;
}

SOFO_INLINE double ratio_of(habit known)
{
    return goes_by_last(known) ? known.last : known.mean;
}

SOFO_INLINE bool is_silent(habit known)
{
    return goes_by_last(known) & (fabs(known.last) < NOTHING);
}

/* `weight` is 0 where there is no sample. */
SOFO_INLINE habit learn(habit known, double ratio, double asked, double weight)
{
    const double off_mean = ratio - known.mean;
    const double off_last = ratio - known.last;
    known.energy += weight * (asked * asked - known.energy);
    const double share = sofo_min(weight * asked * asked / sofo_max(known.energy, DBL_MIN), 0.5);
    known.mean_error += share * (off_mean * off_mean - known.mean_error);
    known.last_error += share * (off_last * off_last - known.last_error);
    known.mean += share * off_mean;
    known.last = weight > 0.0 ? ratio : known.last;
    known.samples += weight > 0.0 ? 1.0 : 0.0;
    return known;
}

SOFO_INLINE habit forgive(habit known, double hope, bool learns)
{
    const double mean = known.mean;
    const double last = known.last;
    const bool deters = (mean < 0.0) | (mean * mean < known.mean_error) | ((mean > 1.0) & !learns);
    known.mean += deters ? hope * (1.0 - mean) : 0.0;
    known.last += ((last <= -NOTHING) | (last > 1.0)) ? hope * (1.0 - last) : 0.0;
    return known;
}

SOFO_INLINE double up_to(double value, double end)
{
    return sofo_clamp(value, sofo_min(end, 0.0), sofo_max(end, 0.0));
}

SOFO_INLINE double believe(double lasting, double gap, double last_gap)
{
    const double stuck = up_to(up_to(gap - RAMP_STEPS * (last_gap - gap), gap), last_gap);
    return up_to(lasting + LASTING_RATE * (stuck - lasting), gap);
}

/*
 * An agent that is quicker or slower than the stated delay, or that ramps, may answer any recent
 * setpoint; and one whose set has shrunk, only what is left of it. So each is taken to answer
 * whatever in that range fits its reading best.
 */
SOFO_KERNEL(match_setpoints,
            (const sofo_context *context, const sofo_habits *habits, const sofo_view *view,
             const double *x, const double *remains, double *asked),
            (context, habits, view, x, remains, asked))
{
    const size_t n = context->n_inputs;
    const double *const now = habits->ledger.now;
    double *const next = habits->ledger.next;
    const double *const answered = view->answered;
    const double *const setpoint = view->setpoint;
    const double kept = context->step > 0 ? (double)view->delay / ((double)view->delay + 1.0) : 0.0;
#pragma omp simd
    for (size_t i = 0; i < n; ++i) {
        const double u = sofo_tame(answered[i]);
        const double sent = sofo_tame(setpoint[i]);
        const double low = sofo_min(u + kept * sofo_min(now[LOW * n + i] - u, 0.0), sent);
        const double high = sofo_max(u + kept * sofo_max(now[HIGH * n + i] - u, 0.0), sent);
        const double ratio = ratio_of(habit_of(now, n, i));
        const double fitting = x[i] / (fabs(ratio) < NOTHING ? 1.0 : ratio);
        const double left = remains[i];
        asked[i] =
            isnan(fitting) ? u : sofo_clamp(fitting, sofo_min(low, left), sofo_max(high, left));
        next[LOW * n + i] = sofo_flush(low);
        next[HIGH * n + i] = sofo_flush(high);
    }
}

/* What one step tells of the inputs. `trust` is a cap's headroom, and below 0 for a compliant
 * input. */
typedef struct evidence {
    const double *asked;
    const double *x; /* NaN where there is no reading */
    const double *extent;
    const double *trust;
} evidence;

SOFO_KERNEL(observe,
            (const sofo_context *context, const sofo_habits *self, const sofo_ratios *settings,
             const evidence *given),
            (context, self, settings, given))
{
    const size_t n = context->n_inputs;
    const sofo_habits habits = *self;
    const sofo_ratios ratios = *settings;
    const evidence seen = *given;
    const double *const now = habits.ledger.now;
    double *const next = habits.ledger.next;
    const double since_start = context->step > 0 ? 1.0 : 0.0;
#pragma omp simd
    for (size_t i = 0; i < n; ++i) {
        const double asked = sofo_tame(seen.asked[i]);
        const double reading = seen.x[i];
        const double trust = seen.trust[i];
        const double extent = seen.extent[i];
        const double last_x = now[X * n + i];
        const habit before = habit_of(now, n, i);

        const double expected = (trust != 0.0 ? 1.0 : ratio_of(before)) * asked;
        const double leeway = WILD * sofo_max(extent, fabs(asked)) * (1.0 + before.mean_error);
        const bool wild = (extent > 0.0) & (fabs(reading - expected) > leeway);
        const bool read = !isnan(reading) & !(wild & (now[DOUBTED * n + i] == 0.0));
        const bool stays_short = (trust > 0.0) & (fabs(last_x) < fabs(asked)) & (since_start > 0.0);
        const double x = sofo_tame(read ? reading : (stays_short ? last_x : expected));

        const bool answers =
            read & (trust == 0.0) & (fabs(asked) > sofo_max(fabs(ratios.deadband[i]), 1e-50));
        const double quotient = x / (answers ? asked : 1.0);
        const double ratio = sofo_clamp(quotient, ratios.lower, ratios.upper);
        const bool stuck = (ratio != quotient) & (x == last_x);
        const bool learns = answers & !stuck;
        const habit learnt = learn(before, ratio, asked, learns ? ratios.least_weight : 0.0);
        const bool shunned = read & (4.0 * asked * asked < learnt.energy);
        const double hope = HOPE * sofo_max(ratios.least_weight, 1.0 / (learnt.samples + 1.0));
        const habit known = forgive(learnt, shunned ? hope : 0.0, learns);

        const bool by_last = goes_by_last(known);
        const bool silent = (trust == 0.0) & is_silent(known);
        const bool at_word = (trust != 0.0) | silent;
        const bool falls_short = ((trust > 0.0) | silent) & (fabs(x) < fabs(asked));
        const double size = sofo_max(fabs(asked), trust > 0.0 ? extent : 0.0);
        const double most = falls_short ? INFINITY : CALIBRATION * size;
        const double offset = at_word ? sofo_clamp(asked - x, -most, most) : 0.0;
        const double ratio_now = at_word ? 1.0 : ratio_of(known);
        const bool explained = falls_short | !read | (learns & !silent & (ratio == quotient));
        const double gap = explained ? 0.0 : sofo_tame(ratio_now * asked - offset - x);
        const double believed = up_to(now[LASTING * n + i], gap);
        const double lasting = believe(believed, gap, now[GAP * n + i]);

        const double variance = by_last ? known.last_error : known.mean_error;
        habits.mean[i] = ratio_now;
        habits.variance[i] = at_word ? 0.0 : variance;
        habits.scatter[i] = (at_word | by_last) ? 0.0 : variance;
        habits.offset[i] = offset + lasting;
        habits.surprise[i] = (at_word | !learns) ? 0.0 : x - expected;
        const double lost = sofo_min(fabs(asked), fabs(last_x)) - fabs(x);
        habits.loss[i] = (falls_short & (lost > 0.0)) ? copysign(lost, -asked) : believed - gap;
        habits.change[i] = since_start * (x - last_x);

        keep(known, next, n, i);
        next[X * n + i] = sofo_flush(x);
        next[DOUBTED * n + i] = wild ? 1.0 : 0.0;
        next[GAP * n + i] = sofo_flush(gap);
        next[LASTING * n + i] = sofo_flush(lasting);
    }
}

static void find_silent(sofo_habits *habits, const sofo_context *context, const sofo_view *view,
                        const sofo_ratios *settings)
{
    const size_t n = context->n_inputs;
    const double *const next = habits->ledger.next;
    const bool any_nothing = sofo_any_between(context, n, next + LAST * n, -NOTHING, NOTHING);
    habits->any_silent = false;
    memset(habits->silent, 0, n * sizeof *habits->silent);
    for (size_t i = 0; any_nothing && i < n; ++i) {
        habits->silent[i] = settings->deadband[i] > 0.0 && !sofo_is_capped(view, i) &&
                            is_silent(habit_of(next, n, i));
        habits->any_silent |= habits->silent[i];
    }
}

void sofo_habits_observe(sofo_habits *habits, const sofo_context *context, const sofo_view *view,
                         const sofo_ratios *settings, const double *extent, const double *left)
{
    const size_t n = context->n_inputs;
    /* The kernel reads each of these at an input before it writes its findings there. */
    double *const asked = habits->offset;
    double *const x = habits->change;
    double *const trust = habits->surprise;
    evidence seen = {left, view->x, extent, trust};
    for (size_t i = 0; i < n; ++i) {
        trust[i] = settings->deadband[i] < 0.0 ? -1.0 : 0.0;
    }
    for (size_t i = 0; view->headroom != NULL && i < n; ++i) {
        trust[i] = sofo_is_capped(view, i) ? view->headroom[i] : trust[i];
    }
    if (view->missing.n_x > 0) {
        for (size_t i = 0; i < n; ++i) {
            x[i] = view->missing.x[i] ? NAN : view->x[i];
        }
        seen.x = x;
    }
    if (view->delay > 0 || memcmp(left, view->answered, n * sizeof *left) != 0) {
        match_setpoints(context, habits, view, seen.x, left, asked);
        seen.asked = asked;
    } else {
        sofo_copy(n, left, habits->ledger.next + LOW * n);
        sofo_copy(n, left, habits->ledger.next + HIGH * n);
    }
    observe(context, habits, settings, &seen);
    find_silent(habits, context, view, settings);
    habits->x = habits->ledger.next + X * n;
}
