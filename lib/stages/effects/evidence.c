/*
 * In a closed loop the inputs answer the disturbance, so that along a ramp they move while the
 * outputs stand still. Taking away an earlier change removes ramps. It is that of two steps ago,
 * since the step between holds the jump that a move answers. Only abrupt moves then remain.
 */
#include "evidence.h"

#include "base/vector.h"

#define USUAL_WEIGHT (1.0 / 8.0)
/* Samples give way to weaker ones in time, so that a plant that changes is followed. */
#define STRENGTH_KEPT (127.0 / 128.0)
/* That of a move by a millionth of a span: a smaller one may be rounding. */
#define LEAST_STRENGTH 1e-12
#define LARGEST (0.1 * SOFO_UNREAD)

/* The readings of 1, 2 and 3 steps ago. */
typedef struct past {
    double *at[SOFO_N_RECENT];
} past;

SOFO_INLINE double tame(double value)
{
    return sofo_clamp(value, -LARGEST, LARGEST);
}

SOFO_INLINE double abrupt_part(const past *before, size_t k, double now)
{
    return (now - before->at[0][k]) - (before->at[1][k] - before->at[2][k]);
}

/* Sums of squared moves, in spans: this step's, the last one's, and the abrupt part. */
typedef struct squares {
    double plain;
    double between;
    double abrupt;
} squares;

/* An abrupt part within the deadband may be noise. */
SOFO_INLINE squares squares_of(const past *before, size_t i, const double *x, const double *span,
                               const double *deadband)
{
    const double inverse = 1.0 / span[i];
    const double change = (x[i] - before->at[0][i]) * inverse;
    const double last_change = (before->at[0][i] - before->at[1][i]) * inverse;
    const double part = abrupt_part(before, i, x[i]);
    const double jolt = fabs(part) > fabs(deadband[i]) ? part * inverse : 0.0;
    return (squares){change * change, last_change * last_change, jolt * jolt};
}

/* Lanes keep the sums in a fixed order. */
SOFO_KERNEL(sum_squares,
            (const sofo_context *context, const past *before, const double *x, const double *span,
             const double *deadband, squares *sums),
            (context, before, x, span, deadband, sums))
{
    enum { LANES = 4 };
    const size_t n = context->n_inputs;
    double lanes[3][LANES] = {{0.0}};
    size_t i = 0;
    for (; i + LANES <= n; i += LANES) {
#pragma omp simd
        for (size_t lane = 0; lane < LANES; ++lane) {
            const squares own = squares_of(before, i + lane, x, span, deadband);
            lanes[0][lane] += own.plain;
            lanes[1][lane] += own.between;
            lanes[2][lane] += own.abrupt;
        }
    }
    *sums = (squares){0.0, 0.0, 0.0};
    for (size_t k = 0; k < LANES + n % LANES; ++k) {
        const squares own = k < LANES ? (squares){lanes[0][k], lanes[1][k], lanes[2][k]}
                                      : squares_of(before, i + k - LANES, x, span, deadband);
        sums->plain += own.plain;
        sums->between += own.between;
        sums->abrupt += own.abrupt;
    }
}

/* Returns this step's strength. */
static double measure(sofo_evidence *evidence, squares sums)
{
    const double lasting = tame(sofo_min(sums.plain, sums.between));
    evidence->usual = sofo_flush(evidence->usual + USUAL_WEIGHT * (lasting - evidence->usual));
    /* A larger move on the step between answers a jump of the step before, which is taken away. */
    const double least = sofo_max(sofo_max(evidence->usual, 0.5 * sums.between), LEAST_STRENGTH);
    return sums.abrupt > least ? tame(sums.abrupt) : 0.0;
}

static void mark_unread(size_t m, const sofo_view *view, double *outputs)
{
    for (size_t j = 0; view->missing.n_y > 0 && j < m; ++j) {
        outputs[j] = view->missing.y[j] ? SOFO_UNREAD : outputs[j];
    }
}

SOFO_KERNEL(take_sample,
            (const sofo_context *context, const past *readings, const sofo_view *view,
             const double *x, double *sample),
            (context, readings, view, x, sample))
{
    const size_t n = context->n_inputs;
    const size_t m = context->n_outputs;
    const past before = *readings;
    const double *const y = view->y;
#pragma omp simd
    for (size_t i = 0; i < n; ++i) {
        sample[i] = sofo_flush(tame(abrupt_part(&before, i, x[i])));
    }
#pragma omp simd
    for (size_t k = n; k < n + m; ++k) {
        const double largest =
            sofo_max(before.at[0][k], sofo_max(before.at[1][k], before.at[2][k]));
        const double part = sofo_flush(tame(abrupt_part(&before, k, tame(y[k - n]))));
        sample[k] = largest != SOFO_UNREAD ? part : SOFO_UNREAD;
    }
    mark_unread(m, view, sample + n);
}

SOFO_KERNEL(record,
            (const sofo_context *context, const sofo_view *view, const double *x, double *row),
            (context, view, x, row))
{
    const size_t n = context->n_inputs;
    const size_t m = context->n_outputs;
    const double *const y = view->y;
    sofo_copy(n, x, row);
#pragma omp simd
    for (size_t j = 0; j < m; ++j) {
        row[n + j] = tame(y[j]);
    }
    mark_unread(m, view, row + n);
}

void sofo_evidence_gather(sofo_evidence *evidence, const sofo_context *context,
                          const sofo_view *view, const double *x, const double *span)
{
    const size_t width = context->n_inputs + context->n_outputs;
    const size_t oldest = (size_t)(context->step % SOFO_N_RECENT);
    past before;
    for (size_t age = 0; age < SOFO_N_RECENT; ++age) {
        before.at[age] =
            evidence->recent + (oldest + SOFO_N_RECENT - 1 - age) % SOFO_N_RECENT * width;
    }
    if (evidence->primed == 0.0) { /* The plant is taken to have been at rest. */
        for (size_t age = 0; age < SOFO_N_RECENT; ++age) {
            record(context, view, x, before.at[age]);
        }
        evidence->primed = 1.0;
    }

    size_t weakest = 0;
    for (size_t k = 0; k < SOFO_N_SAMPLES; ++k) {
        double *const strength = &evidence->strengths[k];
        *strength = *strength > 0.0 ? sofo_max(STRENGTH_KEPT * *strength, LEAST_STRENGTH) : 0.0;
        weakest = *strength < evidence->strengths[weakest] ? k : weakest;
    }
    squares sums;
    sum_squares(context, &before, x, span, view->deadband, &sums);
    const double strength = measure(evidence, sums);
    if (strength > evidence->strengths[weakest]) {
        evidence->strengths[weakest] = strength;
        take_sample(context, &before, view, x, evidence->samples + weakest * width);
    }
    record(context, view, x, before.at[SOFO_N_RECENT - 1]);
}

void sofo_evidence_visit(sofo_evidence *evidence, const sofo_context *context,
                         const sofo_visitor *visitor)
{
    const size_t width = context->n_inputs + context->n_outputs;
    const double most = SOFO_UNREAD;
    sofo_visit(visitor, "evidence.recent", evidence->recent, SOFO_N_RECENT * width, -most, most,
               0.0);
    sofo_visit(visitor, "evidence.samples", evidence->samples, SOFO_N_SAMPLES * width, -most, most,
               0.0);
    sofo_visit(visitor, "evidence.strengths", evidence->strengths, SOFO_N_SAMPLES, 0.0, most, 0.0);
    sofo_visit(visitor, "evidence.usual", &evidence->usual, 1, 0.0, most, 0.0);
    sofo_visit(visitor, "evidence.primed", &evidence->primed, 1, 0.0, 1.0, 0.0);
}
