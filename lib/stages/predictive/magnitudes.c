#include "magnitudes.h"

#include "base/refusal.h"

static const sofo_field field = {"magnitudes.multipliers", -2.0 / SOFO_TINY, 2.0 / SOFO_TINY, 0.0};

static void commit(void *self, sofo_problem *problem, const sofo_view *view)
{
    (void)problem;
    (void)view;
    sofo_ledger_commit(&((sofo_magnitudes *)self)->multipliers);
}

static void sections(void *self, const sofo_problem *problem, const sofo_visitor *visitor)
{
    (void)problem;
    const sofo_magnitudes *const magnitudes = self;
    sofo_ledger_visit(&magnitudes->multipliers, &field, 1, 2 * magnitudes->n_pairs, visitor);
}

static const sofo_stage_type magnitudes_type = {.commit = commit, .sections = sections};

static sofo_status check_pairs(const sofo_context *context, size_t n_pairs, const size_t *first,
                               const size_t *second)
{
    for (size_t k = 0; k < n_pairs; ++k) {
        if (first[k] >= context->n_outputs || second[k] >= context->n_outputs) {
            const bool is_first = first[k] >= context->n_outputs;
            return SOFO_FAIL(context, SOFO_ERROR_ARGUMENT,
                             "%s[%zu] is %zu, but there are %zu outputs",
                             is_first ? "first" : "second", k, is_first ? first[k] : second[k],
                             context->n_outputs);
        }
        if (first[k] == second[k]) {
            return SOFO_FAIL(
                context, SOFO_ERROR_ARGUMENT,
                "first[%zu] and second[%zu] are both %zu, but a pair needs two outputs", k, k,
                first[k]);
        }
    }
    return SOFO_OK;
}

static sofo_status install(sofo_stages *stages, size_t n_pairs)
{
    sofo_magnitudes head = {.n_pairs = n_pairs};
    const sofo_array arrays[] = {
        SOFO_ARRAY(head.radius, n_pairs),
        SOFO_ARRAY(head.discs, n_pairs),
        SOFO_LEDGER_ARRAYS(head.multipliers, 2, n_pairs),
        SOFO_ARRAY(head.margins, n_pairs),
        SOFO_ARRAY(head.trial_multipliers, sofo_size_product(2, n_pairs)),
        SOFO_ARRAY(head.interlock_multipliers, sofo_size_product(2, n_pairs)),
        SOFO_ARRAY(head.interlock_discs, n_pairs),
    };
    void *block;
    SOFO_ALLOCATE(&stages->problem.context, head, arrays, &block);
    sofo_stage_install(stages, SOFO_SLOT_MAGNITUDES, &magnitudes_type, block);
    return SOFO_OK;
}

sofo_status sofo_set_magnitude_limits(sofo_controller *controller, size_t n_pairs,
                                      const size_t *first, const size_t *second,
                                      const double *radius)
{
    sofo_stages *const stages = sofo_stages_of(controller);
    const sofo_magnitudes *self =
        controller != NULL ? sofo_stage_data(stages, SOFO_SLOT_MAGNITUDES) : NULL;
    const bool fits = self != NULL && self->n_pairs == n_pairs;
    SOFO_ENTER(controller, fits ? SOFO_MEASURING : SOFO_IDLE);
    const sofo_context *const context = sofo_context_of(controller);
    if (n_pairs == 0) {
        sofo_stage_remove(stages, SOFO_SLOT_MAGNITUDES);
        return SOFO_OK;
    }
    SOFO_REQUIRE(controller, first);
    SOFO_REQUIRE(controller, second);
    SOFO_REQUIRE(controller, radius);
    if (n_pairs > INT32_MAX) {
        return SOFO_FAIL(context, SOFO_ERROR_SIZE, "%zu pairs are too many", n_pairs);
    }
    SOFO_TRY(check_pairs(context, n_pairs, first, second));
    SOFO_TRY(sofo_check_values(context, "radius", n_pairs, radius, 0.0, INFINITY));
    if (!fits) {
        SOFO_TRY(install(stages, n_pairs));
        self = sofo_stage_data(stages, SOFO_SLOT_MAGNITUDES);
    }
    for (size_t k = 0; k < n_pairs; ++k) {
        self->discs[k].outputs[0] = (uint32_t)first[k];
        self->discs[k].outputs[1] = (uint32_t)second[k];
    }
    sofo_copy(n_pairs, radius, self->radius);
    return SOFO_OK;
}
