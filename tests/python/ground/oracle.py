"""What could be had on a plant that is known, from linear programs that HiGHS solves."""

import hashlib
import os
import pickle
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np
from allowances import Allowances, highest, lowest
from closed_loop import SAMPLES, STRIDE
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import csc_array
from world import Array, World

BLOCK = 8  # A run's cost and reports are judged on so many steps up to each sample.
PIECES = 4
Y_BREAKS = np.array([0, 0.1, 0.25, 0.5, 1, 10])  # of the output cost, in scales from its target
PENALTY = 1e3


class Answer(NamedTuple):
    """One row for each sample."""

    holdable: Array  # One setpoint would have held all limits since the last sample.
    feasible: Array  # The safe controller holds them, though it needs time to recover.
    taken: Array  # What it has the agents give, before their shares.


def _solve_blocks(cost: Array, matrix: Array, top: Array, low: Array, high: Array) -> Array:
    """Least cost z with matrix z <= top and low <= z <= high, for each row of these bounds."""
    cases = np.hstack([top, low, high])
    distinct: dict[bytes, int] = {}
    firsts = [distinct.setdefault(case.tobytes(), k) for k, case in enumerate(cases)]
    kept, back = np.unique(firsts, return_inverse=True)
    count, (height, width) = len(kept), matrix.shape
    columns, rows = np.nonzero(matrix.T)
    starts = np.append(0, np.cumsum(np.tile(np.count_nonzero(matrix, axis=0), count)))
    indices = (rows + height * np.arange(count)[:, None]).ravel()
    stacked = csc_array(
        (np.tile(matrix[rows, columns], count), indices.astype(np.int32), starts.astype(np.int32)),
        (count * height, count * width),
    )
    result = milp(
        np.tile(cost, count),
        constraints=LinearConstraint(stacked, -np.inf, top[kept].ravel()),
        bounds=Bounds(low[kept].ravel(), high[kept].ravel()),
        options={"presolve": False},
    )
    if not result.success:
        raise RuntimeError(f"the oracle failed: {result.message}")
    return result.x.reshape(count, width)[back]


class _Program:
    """The variables are the pieces of each agent's range, those of the output cost, and a slack.

    A solution is feasible and is then costed exactly, so coarse pieces only make it lenient.
    """

    def __init__(self, w: World, shares: Array) -> None:
        self.world = w
        pieces = [
            (i, sign, k * w.rating[i] / count, w.rating[i] / count)
            for i, count in enumerate(np.where(w.weights > 0, PIECES, 1))
            for sign in ((1, -1) if w.battery[i] else (1,))
            for k in range(count)
        ]
        agent, self.sign, self.start, self.width = map(np.array, zip(*pieces, strict=True))
        self.agent = agent
        mean, square = w.mean_share[agent], (w.share**2).mean(axis=0)[agent]
        middle = self.sign * (self.start + self.width / 2)
        slope = 2 * w.weights[agent] * (square * middle - mean * w.wanted[agent])
        cost = self.sign * (slope + mean * w.prices[agent])

        effect = w.c[:, agent] * self.sign / w.scale[:, None]
        effects = effect * shares[:, None, agent]
        self.limited = np.isfinite([w.upper, w.lower])
        matrix = np.array([effects.max(axis=0), -effects.min(axis=0)])[self.limited]
        matrix = np.hstack([matrix, -np.ones((len(matrix), 1))])
        cost, self.extra = np.append(cost, PENALTY * w.prize), np.array([np.inf])
        if w.y_weight:  # Two more rows keep |y - target| below the sum of its pieces.
            spans = np.diff(Y_BREAKS)
            tracking = np.outer([1, -1], np.append(effect[0] * mean, 0))
            matrix = np.block(
                [
                    [matrix, np.zeros((len(matrix), len(spans)))],
                    [tracking, -np.ones((2, len(spans)))],
                ]
            )
            slopes = w.y_weight * w.scale[0] ** 2 * (Y_BREAKS[1:] + Y_BREAKS[:-1])
            cost, self.extra = np.append(cost, slopes), np.r_[np.inf, spans[:-1], np.inf]
        self.cost, self.matrix = cost, matrix

    def _filled(self, floor: Array, ceiling: Array) -> Array:
        reach = np.where(self.sign > 0, ceiling[:, self.agent], -floor[:, self.agent])
        return np.clip(reach - self.start, 0, self.width)

    def solve(self, worst: Array, d: Array, floor: Array, ceiling: Array) -> tuple[Array, Array]:
        """Whether the limits can be held against the `worst` pair, and the best way to."""
        w, count = self.world, len(self.agent)
        rooms = (np.array([w.upper, -w.lower])[:, None] - worst) / w.scale
        top = rooms.transpose(1, 0, 2)[:, self.limited]
        if w.y_weight:
            top = np.hstack([top, np.outer((w.y_target - d) / w.scale[0], [1, -1])])
        high = np.hstack([self._filled(floor, ceiling), np.tile(self.extra, (len(top), 1))])
        low = np.zeros_like(high)
        summed = (self.agent[:, None] == np.arange(w.n)) * self.sign[:, None]
        z = _solve_blocks(self.cost, self.matrix, top, low, high)
        if w.least.any():  # Round down to a level, and let the other agents fill in.
            u = z[:, :count] @ summed + w.offset + 1e-9
            increment = np.where(w.increment > 0, w.increment, np.inf)
            level = w.least + np.floor((u - w.least) / increment) * w.increment
            fixed = self._filled(floor, np.where(u >= w.least, level - w.offset, 0))
            stepped = np.flatnonzero(w.least[self.agent])
            low[:, stepped] = high[:, stepped] = fixed[:, stepped]
            z = _solve_blocks(self.cost, self.matrix, top, low, high)
        return z[:, count] < 1e-7, z[:, :count] @ summed


def solve(allow: Allowances) -> Answer:
    """Each sample is planned for the worst of its recent past, in place of a clairvoyant's now."""
    w = allow.world
    shares = allow.shares()
    program = _Program(w, shares)

    def past(steps: int, of_caps: int) -> tuple[Array, Array, Array]:
        floor, ceiling = highest(w.floor, of_caps)[SAMPLES], lowest(w.ceiling, of_caps)[SAMPLES]
        worst = allow.disturbances(steps)[:, SAMPLES] + allow.reserves(floor, ceiling)
        return worst, floor, ceiling

    worst, floor, ceiling = past(BLOCK + allow.recovery, BLOCK + allow.recovery)
    stale = w.d[SAMPLES - BLOCK - allow.horizon, 0]
    feasible, taken = program.solve(worst, stale, floor, ceiling)

    # The safe setpoint nearly always serves for the whole stride, which saves a program.
    worst, floor, ceiling = past(STRIDE, STRIDE + allow.ramp_up)
    given = np.clip(taken, floor, ceiling)
    effects = given[:, None] * w.c * shares[:, None, None]
    holdable = (
        (effects.max(axis=0).sum(axis=2) + worst[0] <= w.upper + 1e-7)
        & (effects.min(axis=0).sum(axis=2) - worst[1] >= w.lower - 1e-7)
    ).all(axis=1)
    if (rest := ~holdable).any():
        holdable[rest] = program.solve(worst[:, rest], stale[rest], floor[rest], ceiling[rest])[0]
    return Answer(holdable, feasible, taken)


@cache
def _sources() -> bytes:
    names = ("world", "closed_loop", "allowances", "oracle")
    return b"".join(Path(__file__).with_name(f"{name}.py").read_bytes() for name in names)


def consult(allow: Allowances, folder: Path | None = None) -> Answer:
    """Solves, or reads what the same code found for the same plant."""
    if folder is None:
        return solve(allow)
    path = folder / hashlib.sha1(_sources() + repr(allow.world.plant).encode()).hexdigest()
    if path.exists():
        return Answer(*pickle.loads(path.read_bytes()))
    answer = solve(allow)
    folder.mkdir(parents=True, exist_ok=True)
    draft = path.with_suffix(f".{os.getpid()}")
    draft.write_bytes(pickle.dumps(tuple(answer)))
    draft.replace(path)
    return answer
