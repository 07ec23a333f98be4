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

static double tame(double value)
{
    return sofo_clamp(value, -LARGEST, LARGEST);
}

SOFO_INLINE double abrupt_part(const past *before, size_t k, double now)
{
    return (now - before->at[0][k]) - (before->at[1][k] - before->at[2][k]);
}

/* A strength is a sum of squared moves, in spans. One within the deadband may be noise. */
static double measure(sofo_evidence *evidence, const past *before, size_t n, const double *x,
                      const double *span, const double *deadband)
{
    double plain = 0.0;
    double between = 0.0;
    double abrupt = 0.0;
    for (size_t i = 0; i < n; ++i) {
        const double inverse = 1.0 / span[i];
        const double change = (x[i] - before->at[0][i]) * inverse;
        const double last_change = (before->at[0][i] - before->at[1][i]) * inverse;
        const double part = abrupt_part(before, i, x[i]);
        const double jolt = fabs(part) > fabs(deadband[i]) ? part * inverse : 0.0;
        plain += change * change;
        between += last_change * last_change;
        abrupt += jolt * jolt;
    }
    const double lasting = tame(sofo_min(plain, between));
    evidence->usual = sofo_flush(evidence->usual + USUAL_WEIGHT * (lasting - evidence->usual));
    /* A larger move on the step between answers a jump of the step before, which is taken away. */
    const double least = sofo_max(sofo_max(evidence->usual, 0.5 * between), LEAST_STRENGTH);
    return abrupt > least ? tame(abrupt) : 0.0;
}

static void take_sample(const past *before, const sofo_context *context, const sofo_view *view,
                        const double *x, double *sample)
{
    const size_t n = context->n_inputs;
    for (size_t i = 0; i < n; ++i) {
        sample[i] = sofo_flush(tame(abrupt_part(before, i, x[i])));
    }
    for (size_t k = n; k < n + context->n_outputs; ++k) {
        const double largest =
            sofo_max(before->at[0][k], sofo_max(before->at[1][k], before->at[2][k]));
        const bool read = !view->missing.y[k - n] && largest != SOFO_UNREAD;
        sample[k] =
            read ? sofo_flush(tame(abrupt_part(before, k, tame(view->y[k - n])))) : SOFO_UNREAD;
    }
}

static void record(const sofo_context *context, const sofo_view *view, const double *x, double *row)
{
    const size_t n = context->n_inputs;
    sofo_copy(n, x, row);
    for (size_t j = 0; j < context->n_outputs; ++j) {
        row[n + j] = view->missing.y[j] ? SOFO_UNREAD : tame(view->y[j]);
    }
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
    const double strength = measure(evidence, &before, context->n_inputs, x, span, view->deadband);
    if (strength > evidence->strengths[weakest]) {
        evidence->strengths[weakest] = strength;
        take_sample(&before, context, view, x, evidence->samples + weakest * width);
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
