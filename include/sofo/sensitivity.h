/** @file
 * The sensitivity C = dy/dx, with n_outputs rows and n_inputs columns. An output cost or a limit
 * needs one. It is dense, sparse, radial or a callback, whichever was set last, or it is learnt.
 */
#ifndef SOFO_SENSITIVITY_H
#define SOFO_SENSITIVITY_H

#include <sofo/controller.h>

#ifdef __cplusplus
extern "C" {
#endif

/** In sofo_set_sensitivity_radial(), the parent of a node that hangs on the source. */
#define SOFO_NO_PARENT SIZE_MAX

/** Writes the `n_inputs` values of C'v, for the `n_outputs` values `v`. */
typedef int32_t (*sofo_sensitivity_fn)(void *user, uint64_t step, size_t n_outputs, const double *v,
                                       size_t n_inputs, double *product);

/**
 * Sets C as a callback. NULL removes C. Automatic steps, limits and the denoised gradient also
 * need C's rows, which they read with one call for each output; set the callback again when C has
 * changed much, so that they do so anew. Live. @since 1.0
 */
SOFO_API sofo_status sofo_set_sensitivity(sofo_controller *controller, sofo_sensitivity_fn multiply,
                                          void *user);

/**
 * Sets C from a row-major matrix. While C is learnt, this restarts from `c`. Live, unless C is
 * learnt. @since 1.0
 */
SOFO_API sofo_status sofo_set_sensitivity_dense(sofo_controller *controller, const double *c);

/**
 * Sets C from compressed sparse rows: row j has values[k] in columns[k], for k from row_starts[j]
 * up to row_starts[j + 1]. `row_starts` has n_outputs + 1 entries, the first 0. Columns ascend
 * within a row. Live. @since 1.0
 */
SOFO_API sofo_status sofo_set_sensitivity_sparse(sofo_controller *controller,
                                                 const size_t *row_starts, const size_t *columns,
                                                 const double *values);

/**
 * Sets C from a tree or forest, in linear time and memory. Node k hangs on parents[k], in any
 * order, by a branch with r[k] and x[k]. Agent a sits at agent_nodes[a] and has the inputs 2a and
 * 2a + 1 (P and Q); output j is read at meter_nodes[j]. C[j][2a] is the sum of r, and C[j][2a + 1]
 * that of x, over the branches that both nodes' paths to the source share. Live. @since 1.0
 */
SOFO_API sofo_status sofo_set_sensitivity_radial(sofo_controller *controller, size_t n_nodes,
                                                 const size_t *parents, const double *r,
                                                 const double *x, const size_t *agent_nodes,
                                                 const size_t *meter_nodes);

/**
 * Learns a dense C from the changes in x and y, starting from the dense C that is set, or from
 * zero. scales[i] is the size of input i, such as its rating: changes well below 1% of it teach
 * little. What was seen fades over `memory` informative steps, at least 2; a few hundred suit a
 * feeder. NULL `scales` stops learning and keeps the estimate. It takes time and memory in
 * proportion to n_inputs * (n_inputs + n_outputs). @since 1.0
 */
SOFO_API sofo_status sofo_set_learning(sofo_controller *controller, const double *scales,
                                       double memory);

/** Copies out a dense C, given or learnt, row-major. @since 1.0 */
SOFO_API sofo_status sofo_get_sensitivity_dense(const sofo_controller *controller, double *c);

/**
 * Copies out each input's measured effect on the outputs, over what the given C says. Below 0, it
 * has the opposite sign. It is 1 until the moves have set that input apart from the others.
 * @since 1.1
 */
SOFO_API sofo_status sofo_get_effects(const sofo_controller *controller, double *effects);

#ifdef __cplusplus
}
#endif

#endif
