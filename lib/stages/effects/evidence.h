/* The few recent steps that say most about the inputs' effects. Keeping them needs no C. */
#ifndef SOFO_LIB_EVIDENCE_H
#define SOFO_LIB_EVIDENCE_H

#include "base/allocation.h"
#include "base/state.h"
#include "stages/view.h"

enum { SOFO_N_SAMPLES = 12, SOFO_N_RECENT = 3 };

/* Stands for an output that was not read. Checkpoints hold no NaN. */
#define SOFO_UNREAD 1e61

/* A row is a value for each input, and then one for each output. */
typedef struct sofo_evidence {
    double *recent;  /* a ring of readings, indexed by the step */
    double *samples; /* how the readings changed on a step, less how they did two steps before */
    double strengths[SOFO_N_SAMPLES]; /* They fade; 0 where there is no sample. */
    double usual;                     /* the mean strength of changes that last */
    double primed;                    /* 1 once the ring holds readings */
} sofo_evidence;

#define SOFO_EVIDENCE_ARRAYS(evidence, n, m)                                                       \
    SOFO_ARRAY((evidence).recent, sofo_size_product(SOFO_N_RECENT, (n) + (m))),                    \
        SOFO_ARRAY((evidence).samples, sofo_size_product(SOFO_N_SAMPLES, (n) + (m)))

/* In a commit. `x` is the inputs as they are believed, and `span` how far each can move. */
void sofo_evidence_gather(sofo_evidence *evidence, const sofo_context *context,
                          const sofo_view *view, const double *x, const double *span);

void sofo_evidence_visit(sofo_evidence *evidence, const sofo_context *context,
                         const sofo_visitor *visitor);

#endif
