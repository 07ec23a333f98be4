/* Products with a radial C: sum over each subtree, weigh by the branch, sum along each path. */
#include "radial.h"

#include "parts/sensitivities/radial_gram.h"
#include "parts/sensitivities/sensitivity.h"

static void clear(const sofo_tree *tree)
{
    memset(tree->work, 0, (tree->n_nodes + 1) * sizeof *tree->work);
}

SOFO_INLINE void sweep(const sofo_tree *tree, sofo_entries entries)
{
    const uint32_t *const parents = tree->parents;
    const sofo_pair *const branches = tree->branches;
    sofo_pair *const work = tree->work;
    const size_t n_nodes = tree->n_nodes;
    for (size_t k = n_nodes; k > 0; --k) {
        const sofo_pair below = work[k];
        work[parents[k]].p += below.p;
        work[parents[k]].q += below.q;
    }
    work[0] = (sofo_pair){0.0, 0.0};
    for (size_t k = 1; k <= n_nodes; ++k) {
        const sofo_pair above = work[parents[k]];
        work[k].p = above.p + sofo_entry(entries, branches[k].p) * work[k].p;
        work[k].q = above.q + sofo_entry(entries, branches[k].q) * work[k].q;
    }
}

SOFO_INLINE void multiply_transposed(const sofo_context *context, const sofo_tree *tree,
                                     sofo_entries entries, const double *in, double *out)
{
    sofo_pair *const work = tree->work;
    clear(tree);
    for (size_t j = 0; j < context->n_outputs; ++j) {
        const double value = in[j];
        work[tree->meter_nodes[j]].p += value;
        work[tree->meter_nodes[j]].q += value;
    }
    sweep(tree, entries);
    for (size_t a = 0; a < context->n_inputs / 2; ++a) {
        const sofo_pair sum = work[tree->agent_nodes[a]];
        out[2 * a] = sum.p;
        out[2 * a + 1] = sum.q;
    }
}

static void multiply_forward(const sofo_context *context, const sofo_tree *tree,
                             sofo_entries entries, const double *in, double *out)
{
    sofo_pair *const work = tree->work;
    clear(tree);
    for (size_t a = 0; a < context->n_inputs / 2; ++a) {
        work[tree->agent_nodes[a]].p += in[2 * a];
        work[tree->agent_nodes[a]].q += in[2 * a + 1];
    }
    sweep(tree, entries);
    for (size_t j = 0; j < context->n_outputs; ++j) {
        out[j] = work[tree->meter_nodes[j]].p + work[tree->meter_nodes[j]].q;
    }
}

/*
 * For squared entries a branch weighs what it adds to the square of the sum along its path. This
 * sweeps for r or for x: work[].p goes from loads to results, and work[].q holds the path sums.
 */
static void sweep_squared(const sofo_tree *tree, size_t column)
{
    sofo_pair *const work = tree->work;
    for (size_t k = tree->n_nodes; k > 0; --k) {
        work[tree->parents[k]].p += work[k].p;
    }
    work[0] = (sofo_pair){0.0, 0.0};
    for (size_t k = 1; k <= tree->n_nodes; ++k) {
        const sofo_pair above = work[tree->parents[k]];
        const double branch = column == 0 ? tree->branches[k].p : tree->branches[k].q;
        work[k].p = above.p + branch * (2.0 * above.q + branch) * work[k].p;
        work[k].q = above.q + branch;
    }
}

static void multiply_squared(const sofo_context *context, const sofo_tree *tree,
                             sofo_direction direction, const double *in, double *out)
{
    const size_t n_agents = context->n_inputs / 2;
    sofo_pair *const work = tree->work;
    sofo_clear_product(context, direction, out);
    for (size_t column = 0; column < 2; ++column) {
        clear(tree);
        if (direction == SOFO_FORWARD) {
            for (size_t a = 0; a < n_agents; ++a) {
                work[tree->agent_nodes[a]].p += in[2 * a + column];
            }
            sweep_squared(tree, column);
            for (size_t j = 0; j < context->n_outputs; ++j) {
                out[j] += sofo_max(work[tree->meter_nodes[j]].p, 0.0);
            }
        } else {
            for (size_t j = 0; j < context->n_outputs; ++j) {
                work[tree->meter_nodes[j]].p += in[j];
            }
            sweep_squared(tree, column);
            for (size_t a = 0; a < n_agents; ++a) {
                out[2 * a + column] = sofo_max(work[tree->agent_nodes[a]].p, 0.0);
            }
        }
    }
}

static sofo_status apply(sofo_context *context, const sofo_part *part, const double *in,
                         double *out)
{
    multiply_transposed(context, part->data, SOFO_PLAIN, in, out);
    return SOFO_OK;
}

static sofo_status multiply(sofo_context *context, const sofo_part *part, sofo_direction direction,
                            sofo_entries entries, const double *in, double *out)
{
    if (entries == SOFO_SQUARED) {
        multiply_squared(context, part->data, direction, in, out);
    } else if (direction == SOFO_FORWARD) {
        multiply_forward(context, part->data, entries, in, out);
    } else {
        multiply_transposed(context, part->data, entries, in, out);
    }
    return SOFO_OK;
}

const sofo_part_type sofo_radial_type = {
    .apply = apply, .multiply = multiply, .gram = sofo_radial_gram};
