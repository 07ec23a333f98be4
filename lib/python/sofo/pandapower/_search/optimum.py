"""The optimum of the nonlinear net, by solving one tangent after another."""

import itertools
from dataclasses import replace

import numpy as np

from ..._arguments import Array
from ..._steering import Agents, Cost, Role, fair_relief
from .._model.limits import TOLERANCE
from .._model.state import State
from .._model.tables import Complex, Indices
from .problem import Plan, Problem
from .tangent import Tangent

# After the free rounds, each round damps harder, so that the last end within the limits.
_FREE_ROUNDS, _MOST_ROUNDS = 25, 40
_LEAST_GAIN = 2e-4
# Up to this many, every gauge that is outside is watched. Beyond, a few more peaks each round.
_FEW_GAUGES, _NEW_GAUGES = 40, 200
_LEAST_DAMPING = 1e-3
_DEAD_END = 100 * TOLERANCE
_TAPS_TRIED_IN_FULL = 3


def find_optimum(problem: Problem, start: State) -> Plan:
    """The best state that is found. It never ranks below `start`."""
    agents = problem.units.agents
    relaxed = _descend(problem, agents, start)
    taps = np.flatnonzero(agents.roles == Role.TAP)
    positions = relaxed.state.x[2 * taps]
    if np.array_equal(positions, np.round(positions)):
        return relaxed
    plans = [
        Plan(start, problem.rank(start.y, relaxed.cost(start.x)), relaxed.cost, relaxed.multipliers)
    ]
    for whole in _roundings(positions, agents.wanted[taps, 0]):
        lower, upper, x = agents.lower.copy(), agents.upper.copy(), relaxed.state.x.copy()
        lower[taps, 0] = upper[taps, 0] = x[2 * taps] = whole
        if state := relaxed.state.moved(x):
            plans.append(_descend(problem, replace(agents, lower=lower, upper=upper), state))
    return min(reversed(plans), key=lambda plan: plan.rank)


def _roundings(positions: Array, now: Array) -> Array:
    """The whole positions to try: where the taps are, and around where they would like to be."""
    distance = np.round(positions - now, 3)
    short, far = (now + np.sign(distance) * way(np.abs(distance)) for way in (np.floor, np.ceil))
    tries = [now, short, far, np.round(positions)]
    if np.count_nonzero(short != far) <= _TAPS_TRIED_IN_FULL:
        tries += map(np.array, itertools.product(*map(set, zip(short, far, strict=True))))
    return np.unique(tries, axis=0)


def _descend(problem: Problem, agents: Agents, state: State) -> Plan:
    limits, cost = problem.limits, problem.cost
    stiffness = _stiffness(agents)
    # An input without a weight ends a tangent at a corner, which jumps at the least change.
    dearest = (cost.weights + np.abs(cost.prices) * stiffness).reshape(-1, 2).max(axis=1)
    floor = np.where(cost.weights > 0, 0, _LEAST_DAMPING * np.repeat(dearest, 2))
    gauges = _outside(problem, state, np.zeros(0, np.int64))
    visited, multipliers, damping = [(state.bare(), state.y)], np.zeros(len(state.y)), 0.0
    if not len(gauges) and np.array_equal(state.x, cost.targets):
        return Plan(state, problem.rank(state.y, 0), cost, multipliers)
    pulls, reach = np.zeros(0), np.inf
    for turn in range(_MOST_ROUNDS):
        tangent = Tangent(problem, state, gauges)
        if problem.aim.objective == "fair" and turn < _FREE_ROUNDS:
            c = tangent.slopes.real[: len(pulls)]
            cost = problem.aim.cost(agents, fair_relief(agents, state.x, c, pulls))
        damped = _damped(cost, floor + damping * stiffness, state.x)
        x, pulls = tangent.solve(_within(agents, reach, state.x), damped)
        if tangent.harm(x) > _DEAD_END:
            best = _best(problem, cost, visited)
            if not np.array_equal(best.x, state.x):
                # The moves have been too long for a net this curved, and no tangent leads back.
                state, reach, pulls, damping = best, min(reach, 1) / 4, np.zeros(0), 0.0
                continue
        multipliers[gauges] = pulls
        last, state = state, _towards(state, problem.units.clip(x))
        visited.append((state.bare(), state.y))

        # The tangent leaves out the net's curvature. Damping stands in for it, as measured.
        miss = limits.values(state.y)[gauges] - tangent.values(state.x)
        length = stiffness @ (state.x - last.x) ** 2
        curvature = float(pulls @ miss / length) if length > 0 else 0.0
        damping = max(curvature, damping / 4)
        if turn >= _FREE_ROUNDS:
            damping = 4 * max(damping, abs(curvature))

        new = _outside(problem, state, gauges)
        gauges = np.concatenate([gauges, new])
        (harm, now), (_, before) = (problem.rank(s.y, cost(s.x)) for s in (state, last))
        # A violation that stays would hide the units' own cost, which counts as well.
        own, noise = cost(state.x), 1e-14 * cost.scale
        still = abs(now - before) <= _LEAST_GAIN * now + noise
        still &= abs(own - cost(last.x)) <= 10 * _LEAST_GAIN * own + 1e-9 * (now - own) + noise
        if still and not harm and not len(new):
            break
    best = _best(problem, cost, visited)
    return Plan(best, problem.rank(best.y, cost(best.x)), cost, multipliers)


def _best(problem: Problem, cost: Cost, visited: list[tuple[State, Complex]]) -> State:
    return min(visited, key=lambda seen: problem.rank(seen[1], cost(seen[0].x)))[0].bare()


def _within(agents: Agents, reach: float, x: Array) -> Agents:
    """The agents, each kept within `reach` times its size of x."""
    room, x = reach * agents.sizes[:, None], x.reshape(-1, 2)
    lower, upper = np.clip([x - room, x + room], agents.lower, agents.upper)
    return replace(agents, lower=lower, upper=upper)


def _stiffness(agents: Agents) -> Array:
    """Weights that make moves comparable: a whole move counts as the agent's size."""
    sizes, taps = agents.sizes, agents.roles == Role.TAP
    return np.repeat(np.where(taps, (sizes[~taps].sum() or 1.0) / sizes**2, 1 / sizes), 2)


def _damped(cost: Cost, damping: Array, x: Array) -> Cost:
    """The cost, with a quadratic on the distance from x."""
    weights = cost.weights + damping
    share = np.divide(damping, weights, out=np.zeros_like(weights), where=weights > 0)
    return replace(cost, weights=weights, targets=cost.targets + share * (x - cost.targets))


def _towards(state: State, x: Array) -> State:
    """The state at x, or as far that way as the net has one."""
    for _ in range(10):
        if moved := state.moved(x):
            return moved
        x = (x + state.x) / 2
    return state


def _outside(problem: Problem, state: State, watched: Indices) -> Indices:
    """The gauges to start watching. One bus stands for those around it that are less far out."""
    excess, harm = problem.limits.excess(state.y).max(axis=0), problem.harm(state.y)
    peaks = state.network.peaks(excess) | (state.network.peaks(harm) & (harm > TOLERANCE / 2))
    outside = np.setdiff1d(np.flatnonzero(excess > TOLERANCE / 100), watched)
    outside = outside[np.lexsort((-excess[outside], ~peaks[outside]))]
    return outside[: min(max(peaks[outside].sum(), _FEW_GAUGES - len(watched)), _NEW_GAUGES)]
