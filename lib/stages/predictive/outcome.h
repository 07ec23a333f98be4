/* What a predictive step leaves for the next one, and for the host's reports. */
#ifndef SOFO_LIB_OUTCOME_H
#define SOFO_LIB_OUTCOME_H

#include "stages/limits/multipliers.h"
#include "stages/predictive/backoff.h"
#include "stages/predictive/solver/solver.h"

enum { SOFO_N_OUTCOME_FIELDS = 5, SOFO_N_OUTCOME_NUMBERS = 4 };

typedef struct sofo_outcome {
    sofo_ledger outputs;
    sofo_ledger numbers;
    uint8_t *steers; /* this step's: the output has acted on the setpoint */
} sofo_outcome;

#define SOFO_OUTCOME_ARRAYS(outcome, m)                                                            \
    SOFO_LEDGER_ARRAYS((outcome).outputs, SOFO_N_OUTCOME_FIELDS, m),                               \
        SOFO_LEDGER_ARRAYS((outcome).numbers, SOFO_N_OUTCOME_NUMBERS, 1),                          \
        SOFO_ARRAY((outcome).steers, m)

/* The last step's multipliers, copied to where this step's go. `magnitudes` may be NULL. */
sofo_duals sofo_outcome_resume(const sofo_outcome *outcome, size_t m,
                               const sofo_magnitudes *magnitudes);

/* The last step's worth, if this one's is near it. Caps that moved would keep the loop from
 * resting. */
double sofo_outcome_steady_worth(const sofo_outcome *outcome, double worth);

/* `final`: no later step would do more for a limit that is still broken. */
void sofo_outcome_record(const sofo_outcome *outcome, const sofo_workspace *work,
                         const sofo_outlook *outlook, const sofo_backoff *margins, bool final);

/* How the step's solves ended. */
typedef struct sofo_ending {
    size_t rounds;
    bool finished;
} sofo_ending;

void sofo_outcome_record_work(const sofo_outcome *outcome, sofo_ending ending);

void sofo_outcome_commit(sofo_outcome *outcome);
void sofo_outcome_visit(const sofo_outcome *outcome, size_t m, const sofo_visitor *visitor);

sofo_limit_report sofo_outcome_of_limit(const sofo_outcome *outcome, size_t m, size_t output);
sofo_ending sofo_outcome_of_work(const sofo_outcome *outcome);

#endif
