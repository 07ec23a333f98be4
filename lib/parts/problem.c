#include "problem.h"

#include "base/allocation.h"
#include "base/refusal.h"

#include <float.h>

#define DEFAULT_WORK_LIMIT 1000

void sofo_problem_init(sofo_problem *problem)
{
    const size_t n = problem->context.n_inputs;
    const size_t m = problem->context.n_outputs;
    problem->input_cost = (sofo_part){.type = &sofo_zero_type, .size = n};
    problem->output_cost = (sofo_part){.type = &sofo_zero_type, .size = m};
    problem->sensitivity = (sofo_part){.type = &sofo_zero_type, .size = n};
    problem->projection = (sofo_part){.type = &sofo_identity_type, .size = n};
    problem->work_limit = DEFAULT_WORK_LIMIT;
}

void sofo_problem_release(const sofo_problem *problem)
{
    const sofo_allocator *const allocator = &problem->context.allocator;
    sofo_release(allocator, problem->input_cost.data);
    sofo_release(allocator, problem->output_cost.data);
    sofo_release(allocator, problem->sensitivity.data);
    sofo_release(allocator, problem->projection.data);
    sofo_release(allocator, problem->prices);
}

sofo_status sofo_set_regularization(sofo_controller *controller, double eta)
{
    SOFO_ENTER(controller, SOFO_MEASURING);
    sofo_problem *const problem = sofo_problem_of(controller);
    SOFO_TRY(sofo_check_value(&problem->context, "the regularization", eta, 0.0, DBL_MAX));
    problem->eta = eta;
    problem->outdated = true;
    return SOFO_OK;
}
