/* The problem as the host states it: the costs, C and the set. */
#ifndef SOFO_LIB_PROBLEM_H
#define SOFO_LIB_PROBLEM_H

#include "parts/part.h"

typedef struct sofo_problem sofo_problem;

/* Whoever learns C, and must start anew when the host sets it. */
typedef struct sofo_learner {
    void (*adopt)(void *self, const sofo_problem *problem);
    void *self; /* NULL unless C is being learnt */
} sofo_learner;

typedef struct sofo_prices {
    double *values;
} sofo_prices;

struct sofo_problem {
    sofo_context context;
    sofo_part input_cost;
    sofo_part output_cost;
    sofo_part sensitivity;
    sofo_part projection;
    sofo_prices *prices;       /* NULL, or an allocation of its own */
    const sofo_window *window; /* NULL except during a step that narrows the set */
    double eta;
    size_t work_limit; /* in rounds of the predictive method's solver */
    double risk;       /* at which the outputs' limits are to hold */
    sofo_learner learner;
    bool outdated; /* Whatever was derived from the settings or from C must be derived again. */
};

static inline sofo_problem *sofo_problem_of(const sofo_controller *controller)
{
    return (sofo_problem *)controller;
}

/* No costs, no C and no set. */
void sofo_problem_init(sofo_problem *problem);

void sofo_problem_release(const sofo_problem *problem);

#endif
