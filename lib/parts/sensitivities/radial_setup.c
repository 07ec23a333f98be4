/* Checks a host's tree and puts its nodes in the order that the sweeps need. */
#include "base/allocation.h"
#include "base/refusal.h"
#include "parts/sensitivities/radial.h"
#include "parts/sensitivities/sensitivity.h"

/* The tree's work array is free during set-up: .p holds a node's new number, and .q a path. */
#define UNNUMBERED 0.0
#define ON_THE_PATH (-1.0)

static sofo_status check_nodes(const sofo_context *context, const char *name, size_t count,
                               const size_t *nodes, size_t n_nodes, bool source_allowed)
{
    for (size_t k = 0; k < count; ++k) {
        if (nodes[k] >= n_nodes && !(source_allowed && nodes[k] == SOFO_NO_PARENT)) {
            return SOFO_FAIL(context, SOFO_ERROR_ARGUMENT,
                             "%s[%zu] is %zu, but there are %zu nodes", name, k, nodes[k], n_nodes);
        }
    }
    return SOFO_OK;
}

/* Numbers each node after its ancestors. An order that already does so is kept, for its locality.
 */
static sofo_status number_nodes(const sofo_context *context, size_t n_nodes, const size_t *parents,
                                sofo_pair *work)
{
    memset(work, 0, n_nodes * sizeof *work);
    double next_number = 1.0;
    for (size_t start = 0; start < n_nodes; ++start) {
        size_t depth = 0;
        size_t node = start;
        for (; node != SOFO_NO_PARENT && work[node].p == UNNUMBERED; node = parents[node]) {
            work[node].p = ON_THE_PATH;
            work[depth++].q = (double)node;
        }
        if (node != SOFO_NO_PARENT && work[node].p == ON_THE_PATH) {
            return SOFO_FAIL(context, SOFO_ERROR_ARGUMENT,
                             "the parents form a cycle through node %zu", node);
        }
        while (depth > 0) {
            work[(size_t)work[--depth].q].p = next_number++;
        }
    }
    return SOFO_OK;
}

static uint32_t number_of(const sofo_tree *tree, size_t node)
{
    return node == SOFO_NO_PARENT ? 0 : (uint32_t)tree->work[node].p;
}

static sofo_status allocate_tree(sofo_context *context, size_t n_nodes, void **block)
{
    sofo_tree head = {.n_nodes = n_nodes};
    const sofo_array arrays[] = {
        SOFO_ARRAY(head.parents, n_nodes + 1),
        SOFO_ARRAY(head.branches, n_nodes + 1),
        SOFO_ARRAY(head.agent_nodes, context->n_inputs / 2),
        SOFO_ARRAY(head.meter_nodes, context->n_outputs),
        SOFO_ARRAY(head.work, n_nodes + 1),
        SOFO_ARRAY(head.tags, n_nodes + 1),
    };
    SOFO_ALLOCATE(context, head, arrays, block);
    return SOFO_OK;
}

static sofo_status check_tree(const sofo_context *context, size_t n_nodes, const size_t *parents,
                              const double *r, const double *x, const size_t *agent_nodes,
                              const size_t *meter_nodes)
{
    const size_t n = context->n_inputs;
    if (n % 2 != 0) {
        return SOFO_FAIL(context, SOFO_ERROR_CONFLICT,
                         "a radial sensitivity takes inputs in pairs, but there are %zu", n);
    }
    if (n_nodes > INT32_MAX) {
        return SOFO_FAIL(context, SOFO_ERROR_SIZE, "%zu nodes are too many", n_nodes);
    }
    SOFO_TRY(check_nodes(context, "parents", n_nodes, parents, n_nodes, true));
    SOFO_TRY(check_nodes(context, "agent_nodes", n / 2, agent_nodes, n_nodes, false));
    SOFO_TRY(check_nodes(context, "meter_nodes", context->n_outputs, meter_nodes, n_nodes, false));
    SOFO_TRY(sofo_check_finite(context, "r", n_nodes, r));
    return sofo_check_finite(context, "x", n_nodes, x);
}

sofo_status sofo_set_sensitivity_radial(sofo_controller *controller, size_t n_nodes,
                                        const size_t *parents, const double *r, const double *x,
                                        const size_t *agent_nodes, const size_t *meter_nodes)
{
    SOFO_ENTER(controller, SOFO_MEASURING);
    SOFO_REQUIRE(controller, parents);
    SOFO_REQUIRE(controller, r);
    SOFO_REQUIRE(controller, x);
    SOFO_REQUIRE(controller, agent_nodes);
    sofo_problem *const problem = sofo_problem_of(controller);
    sofo_context *const context = sofo_context_of(controller);
    if (context->n_outputs > 0) {
        SOFO_REQUIRE(controller, meter_nodes);
    }
    SOFO_TRY(sofo_check_not_learning(problem));
    SOFO_TRY(check_tree(context, n_nodes, parents, r, x, agent_nodes, meter_nodes));

    sofo_tree *const kept = sofo_part_data(&problem->sensitivity, &sofo_radial_type);
    void *block = kept;
    if (kept == NULL || kept->n_nodes != n_nodes) {
        SOFO_TRY(allocate_tree(context, n_nodes, &block));
    }
    const sofo_tree *const tree = block;
    const sofo_status status = number_nodes(context, n_nodes, parents, tree->work);
    if (status != SOFO_OK) {
        sofo_release(&context->allocator, block != kept ? block : NULL);
        return status;
    }

    for (size_t k = 0; k < n_nodes; ++k) {
        tree->parents[number_of(tree, k)] = number_of(tree, parents[k]);
        tree->branches[number_of(tree, k)] = (sofo_pair){r[k], x[k]};
    }
    for (size_t a = 0; a < context->n_inputs / 2; ++a) {
        tree->agent_nodes[a] = number_of(tree, agent_nodes[a]);
    }
    for (size_t j = 0; j < context->n_outputs; ++j) {
        tree->meter_nodes[j] = number_of(tree, meter_nodes[j]);
    }
    sofo_sensitivity_replace(problem, &sofo_radial_type, block);
    return SOFO_OK;
}
