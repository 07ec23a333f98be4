"""The optimum of a Problem by Clarabel, an interior-point solver."""

from typing import NamedTuple

import clarabel
import numpy as np
from scipy import sparse


class Optimum(NamedTuple):
    x: np.ndarray
    multipliers: np.ndarray


def discs(problem):
    """Each constraint |a x + b| <= radius, as (a, b, radius)."""
    identity = np.eye(len(problem.low))
    if problem.radius is not None:
        yield identity, np.zeros(len(identity)), problem.radius
    if problem.rating is not None:
        for k, rating in enumerate(problem.rating):
            yield identity[2 * k : 2 * k + 2], np.zeros(2), rating
    if problem.pairs:
        for first, second, radius in zip(*problem.pairs, strict=True):
            yield problem.c[[first, second]], problem.d[[first, second]], radius


def half_spaces(problem):
    """a x <= b, with the upper and then the lower limits first."""
    n = len(problem.low)
    a = [problem.c, -problem.c]
    b = [problem.upper - problem.d, problem.d - problem.lower]
    if problem.total is not None:
        a += [-sparse.eye(n), np.ones((1, n))]
        b += [np.zeros(n), [problem.total]]
    elif problem.radius is None:
        a += [sparse.eye(n), -sparse.eye(n)]
        b += [problem.high, -problem.low]
    return sparse.vstack([sparse.csr_array(rows) for rows in a], format="csr"), np.concatenate(b)


def solve(problem):
    n, m = len(problem.low), len(problem.d)
    hessian = sparse.diags(2.0 * problem.weights)
    if problem.output_weights is not None:
        hessian = hessian + 2 * problem.c.T * problem.output_weights @ problem.c
    rows, bounds = half_spaces(problem)
    finite = np.flatnonzero(np.isfinite(bounds))
    a, b, cones = [rows[finite]], [bounds[finite]], [clarabel.NonnegativeConeT(len(finite))]
    for matrix, offset, radius in discs(problem):
        a.append(sparse.csr_array(np.vstack([np.zeros(n), -matrix])))
        b.append([radius, *offset])
        cones.append(clarabel.SecondOrderConeT(len(offset) + 1))
    settings = clarabel.DefaultSettings()
    settings.verbose, settings.max_threads = False, 1
    settings.tol_gap_abs = settings.tol_gap_rel = settings.tol_feas = 1e-10
    cost = sparse.triu(hessian, format="csc"), problem.gradient(np.zeros(n))
    constraints = sparse.vstack(a, format="csc"), np.concatenate(b), cones
    solution = clarabel.DefaultSolver(*cost, *constraints, settings).solve()
    assert str(solution.status) in ("Solved", "AlmostSolved"), "the test's problem has no optimum"
    duals = np.zeros(len(bounds))
    duals[finite] = solution.z[: len(finite)]
    return Optimum(np.array(solution.x), duals[:m] - duals[m : 2 * m])
