/* The linear cost, which is added to whatever other cost the inputs have. */
#include "base/allocation.h"
#include "base/refusal.h"
#include "parts/problem.h"

sofo_status sofo_set_input_prices(sofo_controller *controller, const double *prices)
{
    SOFO_ENTER(controller, SOFO_MEASURING);
    sofo_problem *const problem = sofo_problem_of(controller);
    sofo_context *const context = &problem->context;
    const size_t n = context->n_inputs;
    SOFO_TRY(sofo_check_finite(context, "prices", n, prices));
    if (prices == NULL) {
        sofo_release(&context->allocator, problem->prices);
        problem->prices = NULL;
        return SOFO_OK;
    }
    if (problem->prices == NULL) {
        sofo_prices head = {0};
        const sofo_array arrays[] = {SOFO_ARRAY(head.values, n)};
        void *block;
        SOFO_ALLOCATE(context, head, arrays, &block);
        problem->prices = block;
    }
    sofo_copy(n, prices, problem->prices->values);
    return SOFO_OK;
}
