/*
 * Forward selection: the few traces that best explain the residual are the suspects. One is
 * reported if the fit would be far worse with the best other trace in its place.
 */
#include "fit.h"

#include "base/refusal.h"

enum { MOST = SOFO_MOST_SUSPECTS, SAMPLES_PER_SUSPECT = SOFO_N_SAMPLES / MOST };

/* How much worse, in residuals for each independent sample. */
#define SIGNIFICANT 16.0
/* By chance the best of many inputs cuts a residual by such a factor; by more with few outputs. */
#define CHANCE 2.0
#define CHANCE_OF_ONE_OUTPUT 8.0
#define FAR_WORSE 4.0
/* An effect this near 0 has no sign: along a ramp, or in a meter's noise, the outputs ignore x. */
#define NO_EFFECT 0.2
#define LARGEST 1e60

/* A least-squares fit by some traces, in the terms of their Gram matrix's Cholesky factor. */
typedef struct model {
    size_t size;
    size_t suspects[MOST];
    const double *products[MOST];
    double factor[MOST][MOST];
    double explained[MOST];
    double residual;
} model;

typedef struct search {
    const sofo_traces *traces;
    size_t n;
    size_t n_moved;
    model best;
    double noise; /* its residual, times what chance could have cut that by */
} search;

/* Works out the model's next row for this trace, and returns what it would explain. */
static double try_trace(model *fit, const sofo_traces *traces, size_t trace)
{
    double *const row = fit->factor[fit->size];
    double own = traces->sizes[trace];
    double match = traces->matches[trace];
    for (size_t k = 0; k < fit->size; ++k) {
        row[k] = sofo_quotient(fit->products[k][trace] - sofo_dot(k, fit->factor[k], row),
                               fit->factor[k][k]);
        own -= row[k] * row[k];
        match -= row[k] * fit->explained[k];
    }
    row[fit->size] = own > SOFO_EXACT * traces->sizes[trace] ? sqrt(own) : 0.0;
    const double explained = fit->explained[fit->size] = sofo_quotient(match, row[fit->size]);
    return explained * explained;
}

static void add_trace(model *fit, const sofo_traces *traces, size_t trace, const double *products)
{
    fit->residual -= try_trace(fit, traces, trace);
    fit->suspects[fit->size] = trace;
    fit->products[fit->size++] = products;
}

/* Returns the most that a trace other than `barred` would explain. */
static double find_best(const search *s, model *fit, size_t barred, size_t *best)
{
    /* Two inputs have no need of a common factor, and could not be told from it. */
    const size_t n_traces = s->n_moved > 2 ? s->n + 1 : s->n;
    double most = 0.0;
    for (size_t trace = 0; trace < n_traces; ++trace) {
        const double gain = trace != barred ? try_trace(fit, s->traces, trace) : 0.0;
        *best = gain > most ? trace : *best;
        most = sofo_max(gain, most);
    }
    return most;
}

static sofo_status select_suspects(search *s, sofo_fit *room, sofo_problem *problem)
{
    const sofo_traces *const traces = s->traces;
    SOFO_TRY(sofo_traces_survey(&room->traces, problem));
    s->n_moved = 0;
    for (size_t i = 0; i < s->n; ++i) {
        s->n_moved += traces->sizes[i] > 0.0;
    }
    const double chance = sofo_min(
        CHANCE + CHANCE_OF_ONE_OUTPUT / (double)problem->context.n_outputs, (double)s->n_moved);
    const double least = SOFO_EXACT * traces->sizes[s->n];
    model fit = s->best = (model){.residual = traces->residual};
    s->noise = fit.residual;
    double cost = 1.0;
    size_t trace = 0;
    while (fit.size < traces->count / SAMPLES_PER_SUSPECT &&
           find_best(s, &fit, SIZE_MAX, &trace) > least) {
        double *const products = room->products + fit.size * (s->n + 1);
        SOFO_TRY(sofo_traces_cross(traces, problem, trace, products));
        add_trace(&fit, traces, trace, products);
        cost *= trace < s->n ? chance : 1.0;
        const double noise = cost * sofo_max(fit.residual, least);
        if (noise < s->noise) {
            s->noise = noise;
            s->best = fit;
        }
    }
    return SOFO_OK;
}

/* Writes the effects by the best model. Returns the one of the inputs that are not suspects. */
static double solve(const search *s, double *effects)
{
    const model *const fit = &s->best;
    double extras[MOST] = {0.0};
    double common = 1.0;
    for (size_t k = fit->size; k-- > 0;) {
        double rest = fit->explained[k];
        for (size_t later = k + 1; later < fit->size; ++later) {
            rest -= fit->factor[later][k] * extras[later];
        }
        extras[k] = sofo_clamp(sofo_quotient(rest, fit->factor[k][k]), -LARGEST, LARGEST);
        common += fit->suspects[k] == s->n ? extras[k] : 0.0;
    }
    sofo_fill(s->n, common, effects);
    for (size_t k = 0; k < fit->size; ++k) {
        if (fit->suspects[k] < s->n) {
            effects[fit->suspects[k]] += extras[k];
        }
    }
    return common;
}

/* Drops the samples that fit far worse than two thirds of them do, as where a ramp began. */
static bool trim(sofo_traces *traces, const double *misfits)
{
    const size_t count = traces->count;
    traces->count = 0;
    for (size_t k = 0; k < count; ++k) {
        size_t better = 0;
        for (size_t other = 0; other < count; ++other) {
            better += FAR_WORSE * misfits[other] + SOFO_EXACT < misfits[k];
        }
        if (3 * better < 2 * count) {
            traces->samples[traces->count++] = traces->samples[k];
        }
    }
    return traces->count < count;
}

static bool stands(const search *s, size_t suspect)
{
    const sofo_traces *const traces = s->traces;
    model others = {.residual = traces->residual};
    for (size_t k = 0; k < s->best.size; ++k) {
        if (s->best.suspects[k] != suspect) {
            add_trace(&others, traces, s->best.suspects[k], s->best.products[k]);
        }
    }
    size_t rival = 0;
    const double lead = others.residual - find_best(s, &others, suspect, &rival) - s->best.residual;
    /* Samples in which it moves in step with the rest repeat any error of C, and count as one. */
    const double overlap = traces->overlaps[suspect];
    const double in_step =
        sofo_quotient(overlap * overlap, traces->sizes[suspect] * traces->sizes[s->n]);
    /* A load that jumps together with a move makes two samples that agree, so two do not count. */
    const double one = sofo_quotient(1.0, traces->repeats[suspect]);
    const double support = sofo_max(1.0 - 2.0 * one, 0.0);
    return one > 0.0 && lead * support > SIGNIFICANT * s->noise * sofo_max(in_step, one);
}

static bool is_suspect(const search *s, size_t trace)
{
    bool found = false;
    for (size_t k = 0; k < s->best.size; ++k) {
        found |= s->best.suspects[k] == trace;
    }
    return found;
}

sofo_status sofo_fit_effects(sofo_fit *fit, sofo_problem *problem, const sofo_evidence *evidence,
                             double *effects)
{
    search s = {.traces = &fit->traces, .n = problem->context.n_inputs};
    double misfits[SOFO_N_SAMPLES];
    SOFO_TRY(sofo_traces_open(&fit->traces, problem, evidence));
    SOFO_TRY(select_suspects(&s, fit, problem));
    (void)solve(&s, fit->effects);
    SOFO_TRY(sofo_traces_misfits(&fit->traces, problem, fit->effects, misfits));
    if (trim(&fit->traces, misfits)) {
        SOFO_TRY(select_suspects(&s, fit, problem));
    }
    const double shift = solve(&s, effects) - 1.0;
    const bool all_differ = is_suspect(&s, s.n) && stands(&s, s.n);
    for (size_t i = 0; i < s.n; ++i) {
        const bool shown = is_suspect(&s, i)
                               ? stands(&s, i)
                               : all_differ && shift * shift * fit->traces.sizes[i] > s.noise;
        effects[i] = shown ? (fabs(effects[i]) > NO_EFFECT ? effects[i] : 0.0) : 1.0;
    }
    return SOFO_OK;
}
