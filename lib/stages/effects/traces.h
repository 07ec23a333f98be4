/*
 * An input's trace is what C says that its moves did to the outputs, over all the samples. The
 * trace after the last input's is their sum, which stands for an error that all have in common.
 */
#ifndef SOFO_LIB_TRACES_H
#define SOFO_LIB_TRACES_H

#include "parts/problem.h"
#include "stages/effects/evidence.h"

/* No model is better than this share, squared. */
#define SOFO_EXACT 1e-10

/* All scratch. */
typedef struct sofo_traces {
    size_t count;
    const double *samples[SOFO_N_SAMPLES];
    double trust[SOFO_N_SAMPLES]; /* the samples' weights */
    double residual;              /* what C leaves unexplained, squared */

    /* For each trace. */
    double *sizes;    /* its square */
    double *repeats;  /* over how many samples it is spread */
    double *matches;  /* its product with the residual */
    double *overlaps; /* its product with the sum */

    double *weights; /* of the outputs */
    double *inputs;
    double *outputs;
} sofo_traces;

#define SOFO_TRACES_ARRAYS(traces, n, m)                                                           \
    SOFO_ARRAY((traces).sizes, (n) + 1), SOFO_ARRAY((traces).repeats, (n) + 1),                    \
        SOFO_ARRAY((traces).matches, (n) + 1), SOFO_ARRAY((traces).overlaps, (n) + 1),             \
        SOFO_ARRAY((traces).weights, m), SOFO_ARRAY((traces).inputs, n),                           \
        SOFO_ARRAY((traces).outputs, m)

static inline double sofo_quotient(double a, double b)
{
    return b > 0.0 ? a / b : 0.0;
}

/* Takes the samples. `weights` comes in as 1, or as 0 for an output that is to be left out. */
sofo_status sofo_traces_open(sofo_traces *traces, sofo_problem *problem,
                             const sofo_evidence *evidence);

/* Fills in the rest, from the first `count` samples. */
sofo_status sofo_traces_survey(sofo_traces *traces, sofo_problem *problem);

/* Writes one trace's product with each of them. */
sofo_status sofo_traces_cross(const sofo_traces *traces, sofo_problem *problem, size_t trace,
                              double *products);

/* Writes each sample's residual with these effects, squared. */
sofo_status sofo_traces_misfits(const sofo_traces *traces, sofo_problem *problem,
                                const double *effects, double *misfits);

#endif
