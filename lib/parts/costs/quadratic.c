/* The built-in cost: a weighted sum of squared distances from targets. */
#include "base/allocation.h"
#include "base/refusal.h"
#include "base/vector.h"
#include "parts/problem.h"

typedef struct quadratic {
    double *curvature; /* twice the weights */
    double *targets;
} quadratic;

SOFO_KERNEL(differentiate,
            (const sofo_context *context, const sofo_part *part, const double *at,
             double *gradient),
            (context, part, at, gradient))
{
    (void)context;
    const quadratic cost = *(const quadratic *)part->data;
    const size_t n = part->size;
#pragma omp simd
    for (size_t i = 0; i < n; ++i) {
        gradient[i] = cost.curvature[i] * (at[i] - cost.targets[i]);
    }
}

static sofo_status apply(sofo_context *context, const sofo_part *part, const double *in,
                         double *out)
{
    differentiate(context, part, in, out);
    return SOFO_OK;
}

static const sofo_part_type quadratic_type = {.apply = apply};

static sofo_status install(sofo_problem *problem, sofo_part *slot)
{
    quadratic head = {0};
    const sofo_array arrays[] = {
        SOFO_ARRAY(head.curvature, slot->size),
        SOFO_ARRAY(head.targets, slot->size),
    };
    void *block;
    SOFO_ALLOCATE(&problem->context, head, arrays, &block);
    sofo_fill(slot->size, 2.0, head.curvature);
    sofo_part_replace(&problem->context, slot, &quadratic_type, block);
    slot->curvature = head.curvature;
    problem->outdated = true;
    return SOFO_OK;
}

static sofo_status set_quadratic(sofo_problem *problem, sofo_part *slot, const double *weights,
                                 const double *targets)
{
    const size_t n = slot->size;
    SOFO_TRY(sofo_check_values(&problem->context, "weights", n, weights, 0.0, DBL_MAX / 2.0));
    SOFO_TRY(sofo_check_finite(&problem->context, "targets", n, targets));
    if (slot->type != &quadratic_type) {
        SOFO_TRY(install(problem, slot));
    }
    const quadratic *const cost = slot->data;
    for (size_t i = 0; weights != NULL && i < n; ++i) {
        if (cost->curvature[i] != 2.0 * weights[i]) {
            cost->curvature[i] = 2.0 * weights[i];
            problem->outdated = true;
        }
    }
    sofo_copy(n, targets, cost->targets);
    return SOFO_OK;
}

sofo_status sofo_set_input_quadratic(sofo_controller *controller, const double *weights,
                                     const double *targets)
{
    SOFO_ENTER(controller, SOFO_MEASURING);
    sofo_problem *const problem = sofo_problem_of(controller);
    return set_quadratic(problem, &problem->input_cost, weights, targets);
}

sofo_status sofo_set_output_quadratic(sofo_controller *controller, const double *weights,
                                      const double *targets)
{
    SOFO_ENTER(controller, SOFO_MEASURING);
    sofo_problem *const problem = sofo_problem_of(controller);
    return set_quadratic(problem, &problem->output_cost, weights, targets);
}
