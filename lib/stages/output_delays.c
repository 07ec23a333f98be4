#include "output_delays.h"

#include "base/allocation.h"
#include "base/refusal.h"

#define LARGEST_MOVE 1e100

/* The moves of `age` steps ago, from 1 to the longest delay. */
static double *row_of(const sofo_output_delays *delays, const sofo_context *context, size_t age)
{
    const size_t oldest = (size_t)(context->step % delays->longest);
    const size_t row = oldest >= age ? oldest - age : oldest + delays->longest - age;
    return delays->moves + row * context->n_outputs;
}

void sofo_output_delays_pass(const sofo_output_delays *delays, const sofo_context *context,
                             double *moves, double *pending)
{
    sofo_copy(context->n_outputs, moves, delays->newest);
    for (size_t j = 0; j < context->n_outputs; ++j) {
        for (size_t age = 1; age <= delays->steps[j]; ++age) {
            pending[j] += moves[j];
            moves[j] = row_of(delays, context, age)[j];
        }
    }
}

static void commit(void *self, sofo_problem *problem, const sofo_view *view)
{
    const sofo_output_delays *const delays = self;
    const sofo_context *const context = &problem->context;
    if (!view->predicts) {
        sofo_clear(context->n_outputs, delays->newest);
    }
    sofo_copy(context->n_outputs, delays->newest, row_of(delays, context, delays->longest));
}

static void sections(void *self, const sofo_problem *problem, const sofo_visitor *visitor)
{
    const sofo_output_delays *const delays = self;
    sofo_visit(visitor, "output_delays.moves", delays->moves,
               delays->longest * problem->context.n_outputs, -LARGEST_MOVE, LARGEST_MOVE, 0.0);
}

static double lag(const void *self)
{
    return (double)((const sofo_output_delays *)self)->longest;
}

static const sofo_stage_type delays_type = {.commit = commit, .sections = sections, .lag = lag};

static sofo_status install(sofo_stages *stages, size_t longest)
{
    sofo_context *const context = &stages->problem.context;
    const size_t m = context->n_outputs;
    sofo_output_delays head = {.longest = longest};
    const sofo_array arrays[] = {
        SOFO_ARRAY(head.steps, m),
        SOFO_ARRAY(head.moves, sofo_size_product(longest, m)),
        SOFO_ARRAY(head.newest, m),
    };
    void *block;
    SOFO_ALLOCATE(context, head, arrays, &block);
    sofo_stage_install(stages, SOFO_SLOT_OUTPUT_DELAYS, &delays_type, block);
    return SOFO_OK;
}

sofo_status sofo_set_output_delays(sofo_controller *controller, const size_t *steps)
{
    SOFO_ENTER(controller, SOFO_IDLE);
    sofo_stages *const stages = sofo_stages_of(controller);
    const size_t m = stages->problem.context.n_outputs;
    const sofo_output_delays *delays = sofo_stage_data(stages, SOFO_SLOT_OUTPUT_DELAYS);
    size_t longest = 0;
    for (size_t j = 0; steps != NULL && j < m; ++j) {
        longest = sofo_larger(longest, steps[j]);
    }
    if (longest == 0) {
        sofo_stage_remove(stages, SOFO_SLOT_OUTPUT_DELAYS);
    } else {
        if (delays == NULL || delays->longest != longest) {
            SOFO_TRY(install(stages, longest));
            delays = sofo_stage_data(stages, SOFO_SLOT_OUTPUT_DELAYS);
        }
        memcpy(delays->steps, steps, m * sizeof *steps);
    }
    stages->problem.outdated = true;
    return SOFO_OK;
}
