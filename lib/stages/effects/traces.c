#include "traces.h"

#include "base/refusal.h"
#include "parts/sensitivities/sensitivity.h"

static double weight(const sofo_traces *traces, const double *y, size_t j)
{
    return y[j] != SOFO_UNREAD ? traces->weights[j] : 0.0;
}

sofo_status sofo_traces_open(sofo_traces *traces, sofo_problem *problem,
                             const sofo_evidence *evidence)
{
    const size_t n = problem->context.n_inputs;
    const size_t m = problem->context.n_outputs;
    traces->count = 0;
    sofo_clear(n, traces->inputs);
    for (size_t k = 0; k < SOFO_N_SAMPLES; ++k) {
        const double *const x = evidence->samples + k * (n + m);
        if (evidence->strengths[k] > 0.0) {
            traces->samples[traces->count++] = x;
            for (size_t i = 0; i < n; ++i) {
                traces->inputs[i] += x[i] * x[i];
            }
        }
    }
    /* Each output counts in units of what the moves could do to it. */
    SOFO_TRY(sofo_multiply_all(problem, SOFO_SQUARED, traces->inputs, traces->outputs));
    for (size_t j = 0; j < m; ++j) {
        traces->weights[j] = sofo_quotient(traces->weights[j], sofo_flush(traces->outputs[j]));
    }
    return SOFO_OK;
}

/* Adds each trace in sample k, times `outputs`, to `sums`. */
static sofo_status correlate(const sofo_traces *traces, sofo_problem *problem, size_t k,
                             double *sums)
{
    sofo_context *const context = &problem->context;
    const size_t n = context->n_inputs;
    const double *const x = traces->samples[k];
    for (size_t j = 0; j < context->n_outputs; ++j) {
        const double weighted = traces->trust[k] * weight(traces, x + n, j) * traces->outputs[j];
        traces->outputs[j] = sofo_clamp(weighted, -DBL_MAX, DBL_MAX);
    }
    SOFO_TRY(sofo_part_apply(context, &problem->sensitivity, traces->outputs, traces->inputs));
    for (size_t i = 0; i < n; ++i) {
        sums[i] += x[i] * traces->inputs[i];
        sums[n] += x[i] * traces->inputs[i];
    }
    return SOFO_OK;
}

static double square_outputs(const sofo_traces *traces, size_t m, const double *y)
{
    double square = 0.0;
    for (size_t j = 0; j < m; ++j) {
        square += weight(traces, y, j) * traces->outputs[j] * traces->outputs[j];
    }
    return square;
}

/* Turns the prediction in `outputs` into its residual, and returns the square of that. */
static double subtract_from(const sofo_traces *traces, size_t m, const double *y)
{
    for (size_t j = 0; j < m; ++j) {
        traces->outputs[j] = y[j] - traces->outputs[j];
    }
    return square_outputs(traces, m, y);
}

static void add_part(const sofo_traces *traces, size_t trace, double square)
{
    traces->sizes[trace] += square;
    traces->repeats[trace] += square * square;
}

/* The least value that at least half of them do not exceed. */
static double median(size_t count, const double *values)
{
    double least = DBL_MAX;
    for (size_t k = 0; k < count; ++k) {
        size_t within = 0;
        for (size_t other = 0; other < count; ++other) {
            within += values[other] <= values[k];
        }
        least = 2 * within >= count ? sofo_min(values[k], least) : least;
    }
    return least;
}

/* A sample with a larger error than usual counts for no more, so none can outweigh the rest. */
static sofo_status weigh_samples(sofo_traces *traces, sofo_problem *problem)
{
    const size_t n = problem->context.n_inputs;
    const size_t m = problem->context.n_outputs;
    double sizes[SOFO_N_SAMPLES];
    double errors[SOFO_N_SAMPLES];
    for (size_t k = 0; k < traces->count; ++k) {
        const double *const x = traces->samples[k];
        SOFO_TRY(sofo_multiply_all(problem, SOFO_PLAIN, x, traces->outputs));
        sizes[k] = square_outputs(traces, m, x + n);
        errors[k] = sofo_quotient(subtract_from(traces, m, x + n), sizes[k]);
    }
    const double usual = sofo_max(median(traces->count, errors), SOFO_EXACT);
    for (size_t k = 0; k < traces->count; ++k) {
        traces->trust[k] = sofo_quotient(1.0, sofo_flush(sizes[k] * sofo_max(errors[k], usual)));
    }
    return SOFO_OK;
}

static sofo_status survey_sample(sofo_traces *traces, sofo_problem *problem, size_t k)
{
    const size_t n = problem->context.n_inputs;
    const size_t m = problem->context.n_outputs;
    const double *const x = traces->samples[k];
    SOFO_TRY(sofo_multiply_all(problem, SOFO_PLAIN, x, traces->outputs));
    const double trust = traces->trust[k];
    add_part(traces, n, trust * square_outputs(traces, m, x + n));
    traces->residual += trust * subtract_from(traces, m, x + n);
    SOFO_TRY(correlate(traces, problem, k, traces->matches));

    for (size_t j = 0; j < m; ++j) {
        traces->outputs[j] = weight(traces, x + n, j);
    }
    SOFO_TRY(
        sofo_multiply(problem, SOFO_TRANSPOSED, SOFO_SQUARED, traces->outputs, traces->inputs));
    for (size_t i = 0; i < n; ++i) {
        add_part(traces, i, trust * traces->inputs[i] * x[i] * x[i]);
    }
    return SOFO_OK;
}

sofo_status sofo_traces_survey(sofo_traces *traces, sofo_problem *problem)
{
    const size_t n = problem->context.n_inputs;
    SOFO_TRY(weigh_samples(traces, problem));
    traces->residual = 0.0;
    sofo_clear(n + 1, traces->sizes);
    sofo_clear(n + 1, traces->repeats);
    sofo_clear(n + 1, traces->matches);
    for (size_t k = 0; k < traces->count; ++k) {
        SOFO_TRY(survey_sample(traces, problem, k));
    }
    for (size_t i = 0; i <= n; ++i) {
        traces->repeats[i] = sofo_quotient(traces->sizes[i] * traces->sizes[i], traces->repeats[i]);
    }
    return sofo_traces_cross(traces, problem, n, traces->overlaps);
}

sofo_status sofo_traces_cross(const sofo_traces *traces, sofo_problem *problem, size_t trace,
                              double *products)
{
    const size_t n = problem->context.n_inputs;
    sofo_clear(n + 1, products);
    for (size_t k = 0; k < traces->count; ++k) {
        for (size_t i = 0; i < n; ++i) {
            traces->inputs[i] = trace == i || trace == n ? traces->samples[k][i] : 0.0;
        }
        SOFO_TRY(sofo_multiply_all(problem, SOFO_PLAIN, traces->inputs, traces->outputs));
        SOFO_TRY(correlate(traces, problem, k, products));
    }
    return SOFO_OK;
}

sofo_status sofo_traces_misfits(const sofo_traces *traces, sofo_problem *problem,
                                const double *effects, double *misfits)
{
    const size_t n = problem->context.n_inputs;
    for (size_t k = 0; k < traces->count; ++k) {
        const double *const x = traces->samples[k];
        for (size_t i = 0; i < n; ++i) {
            traces->inputs[i] = effects[i] * x[i];
        }
        SOFO_TRY(sofo_multiply_all(problem, SOFO_PLAIN, traces->inputs, traces->outputs));
        misfits[k] = traces->trust[k] * subtract_from(traces, problem->context.n_outputs, x + n);
    }
    return SOFO_OK;
}
