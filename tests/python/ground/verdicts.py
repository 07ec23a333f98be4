"""The verdicts. Each returns its evidence in a few words, or None for a run that passes."""

from collections.abc import Callable, Sequence
from pathlib import Path

import numpy as np
from allowances import START_UP, Allowances, highest
from closed_loop import SAMPLES, STRIDE, Build, Run, run_batch
from oracle import BLOCK, Answer, consult
from plants import Plant
from scipy.ndimage import uniform_filter1d
from world import STEPS, Array, Outage, World, deliver

import sofo

BLOCKS = SAMPLES[:, None] - np.arange(BLOCK)
WINDOW = 21  # of the moving mean
LASTING = 12


class Trial:
    """A run, with what the verdicts share. Excesses are pairs: beyond the upper and lower limit."""

    def __init__(self, world: World, run: Run, cache: Path | None = None) -> None:
        self.world = w = world
        self.run = run
        self.allow = allow = Allowances(world)
        self.oracle: Answer = consult(allow, cache)
        self.holdable = np.zeros(STEPS, bool)
        self.holdable[SAMPLES[0] + 1 - STRIDE :] = np.repeat(self.oracle.holdable, STRIDE)
        self.judged = self.holdable & ~allow.excused
        self.scatter, self.unseen = allow.scatter(run.taken), allow.unseen(run.taken)
        # The excess of what y would be without this step's luck.
        self.mean_excess = self.excess((run.taken * w.mean_share) @ w.c.T + w.d) - self.unseen
        self.costed = self.oracle.feasible & ~allow.held[BLOCKS].any(axis=1)
        self.cost = self.sampled_cost(run.x[BLOCKS])
        self.safe_cost = self.sampled_cost(self.oracle.taken[:, None] * w.share[BLOCKS])
        self.idle_cost = self.sampled_cost(np.zeros((*BLOCKS.shape, w.n)))

    def excess(self, y: Array) -> Array:
        far = -1e3 * self.world.scale  # for a side without a limit
        return np.maximum([y - self.world.upper, self.world.lower - y], far)

    def sampled_cost(self, x: Array) -> Array:
        return self.world.cost(x, BLOCKS).mean(axis=1)[self.costed]

    def loss(self, against: Array) -> float:
        """The run's cost above `against`, over what the safe controller gains on all at rest."""
        if len(against) < 5:
            return 0.0
        gain = np.abs(self.idle_cost - self.safe_cost).mean()
        return float((self.cost - against).mean() / max(gain, 0.15 * self.world.prize))


def worse(trial: Trial) -> str | None:
    """V > 1.1 V0 + 1 scale, or V >= V0 and a loss of over 10% on both no control and safe control.

    V sums the excesses beyond the tolerance, the unseen drift and 3 deviations of chance, over the
    steps that are not excused. V0 is that of no control.
    """
    w, allow = trial.world, trial.allow
    free = w.uncontrolled()
    excesses = np.array([trial.excess(y) for y in (trial.run.y, w.outputs(free))])
    # Where limits conflict, which of them gives way is a matter of taste.
    steps = trial.judged if w.m > 1 else ~allow.excused
    beyond = excesses - trial.unseen - allow.tolerance - 3 * trial.scatter
    ours, theirs = (np.maximum(beyond[:, :, steps], 0) / w.scale).sum(axis=(1, 2, 3))
    if ours > 1.1 * theirs + 1:
        return f"a violation of {ours:.1f} scales in all, against {theirs:.1f}"
    ours, theirs = (np.maximum(excesses[:, :, START_UP:], 0) / w.scale).sum(axis=(1, 2, 3))
    loss = trial.loss(np.maximum(trial.sampled_cost(free[BLOCKS]), trial.safe_cost))
    if loss > 0.1 and ours >= theirs:
        return f"costs {loss:.0%} more, with no less violation"
    return None


def breaks(trial: Trial) -> str | None:
    """Outside on more than e + 2 sqrt(e h) + 2 of the N judged steps, with e = 2 risk N.

    Violations come in runs as long as the loop's horizon h. At risk 0: on more than 12 steps, both
    the output without its luck and its moving mean are outside, beyond the unseen drift.
    """
    w, allow, judged = trial.world, trial.allow, trial.judged[:, None]
    if w.risk:
        outside = (trial.excess(trial.run.y) > allow.tolerance).any(axis=0)
        expected = 2 * w.risk * judged.sum()
        allowed = expected + 2 * np.sqrt(expected * allow.horizon) + 2
    else:
        moving = uniform_filter1d(trial.mean_excess * judged, WINDOW, axis=1)
        tolerance = allow.tolerance + 3 * trial.scatter / np.sqrt(WINDOW)
        outside = (np.minimum(moving, trial.mean_excess) > tolerance).any(axis=0)
        allowed = LASTING
    counts = (outside & judged).sum(axis=0)
    if counts.max() > allowed:
        return f"y{counts.argmax()} is outside on {counts.max()} steps, of {allowed:.0f} allowed"
    return None


def wastes(trial: Trial) -> str | None:
    """cost - safe cost > 0.1 |cost at rest - safe cost|, over the samples where it is safe.

    The gain counts as at least 15% of the prize, since a tenth of next to nothing is no fault.
    """
    loss = trial.loss(trial.safe_cost)
    return f"loses {loss:.0%} of the safe controller's gain" if loss > 0.1 else None


def _travel(values: Array) -> Array:
    return np.abs(np.diff(values, axis=0)).sum(axis=0)


def rings(trial: Trial) -> str | None:
    """The agents move an output by more than 3 E + 5 scales in all, or each other by 3 times that.

    E is the travel of the disturbances, caps, chance, meter errors and the oracle's solution, with
    a rounding step for every fourth reading, and 4 switchings of the largest level.
    """
    w, taken = trial.world, trial.run.taken[START_UP:]
    reach = np.abs(w.c) * w.mean_share / w.scale[:, None]
    luck = (taken * (w.share - w.mean_share)[START_UP:]) @ w.c.T
    errors = _travel(w.d + w.gusts) + _travel(luck) + _travel(np.nan_to_num(w.y_error))
    errors += w.rounding * w.fresh.sum(axis=0) / 4
    caps = _travel(w.ceiling) + _travel(w.floor) + _travel(trial.oracle.taken) + w.x_noise * STEPS
    explained = (errors / w.scale).sum() + (reach @ caps).max() + 4 * (reach * w.least).max()
    allowed = 3 * explained + 5
    net = (_travel((taken * w.mean_share) @ w.c.T) / w.scale).max()
    gross = (reach @ _travel(taken)).max()
    if net > allowed or gross > 3 * allowed:
        return f"travels {net:.0f} scales ({gross:.0f} gross), where {explained:.1f} are explained"
    return None


def misreports(trial: Trial) -> str | None:
    """At 3 samples in a row that are not excused, a report contradicts the steps before it.

    UNMET: the limit is met, and the safe controller meets it. Not UNMET: it is broken, and would be
    with every agent doing its utmost. FREE: it is broken.
    """
    w, allow, states = trial.world, trial.allow, trial.run.states
    tolerance = allow.tolerance + trial.scatter
    broken = (trial.mean_excess[:, BLOCKS].min(axis=2) > tolerance).any(axis=0)
    met = (trial.excess(trial.run.y)[:, BLOCKS].mean(axis=2) <= 1e-3 * w.scale).all(axis=0)
    ends = np.array([w.floor[SAMPLES], w.ceiling[SAMPLES]])[:, :, None] * w.mean_share * w.c
    least, most = (end.sum(axis=2) + w.d[SAMPLES] for end in np.sort(ends, axis=0))
    hopeless = np.maximum(least - w.upper, w.lower - most) > tolerance
    unmet = states == sofo.Limit.UNMET
    lies = {
        "UNMET while it is met": unmet & met & trial.oracle.feasible[:, None],
        "not UNMET while it cannot be met": ~unmet & broken & hopeless,
        "FREE while it is broken": (states == sofo.Limit.FREE) & broken,
    }
    kept = ~allow.excused[BLOCKS].any(axis=1)
    for text, lie in lies.items():
        told = lie[kept]
        for k, j in np.argwhere(told[:-2] & told[1:-1] & told[2:]):
            return f"y{j} is {text}, from step {SAMPLES[kept][k]}"
    return None


def _noticed(trial: Trial, outage: Outage) -> int:
    """When a controller must know. A meter without noise shows that it froze by ignoring a move."""
    w, j, start = trial.world, outage.output, outage.start
    if outage.frozen and w.y_noise[j] <= w.rounding[j]:
        taken = trial.run.taken[start - 1 : outage.end]
        moved = np.abs((taken - taken[0]) @ (w.c[j] * w.mean_share))
        plain = np.flatnonzero(moved > 0.05 * w.scale[j] + 2 * w.rounding[j])
        start += int(plain[0]) if len(plain) else STEPS
    return start + 8 + 3 * trial.allow.horizon


def blind(trial: Trial) -> str | None:
    """With a meter lost, C (x(u) - x(u0)) is over 5% of a scale towards its limit, on 12 steps.

    u0 is the setpoint when the loss must have been noticed. Making up for an agent that fades is
    allowed, as are the fallback's value, and any move once u0 would come near another limit.
    A risk needs a margin that grows meanwhile, which may push as far as the middle of a band.
    """
    w, u = trial.world, trial.run.u
    for outage in w.outages:
        j, steps = outage.output, np.arange(_noticed(trial, outage), outage.end)
        if len(steps) <= LASTING:
            continue
        ours, still = (
            (deliver(v, w.offset, w.floor[steps], w.ceiling[steps]) * w.mean_share) @ w.c.T
            for v in (u[steps], u[steps[0]])
        )
        near = trial.excess(still + w.d[steps]).max(axis=0) > -0.05 * w.scale
        needed = highest(np.delete(near, j, axis=1).any(axis=1), STEPS)
        middle = (w.upper[j] + w.lower[j]) / 2
        past_middle = (ours[:, j] + w.d[outage.start, j] - middle) / w.scale[j]
        for side, limit in ((1, w.upper[j]), (-1, w.lower[j])):
            allowed = np.maximum(side * still[:, j], side * still[0, j])
            if "fallback" in w.plant.traits:
                allowed = np.maximum(allowed, 0)
            moved = (side * ours[:, j] - allowed)[~needed] / w.scale[j]
            if w.risk and np.isfinite(middle):
                moved = np.minimum(moved, past_middle[~needed] * side)
            if np.isfinite(limit) and (moved > 0.05).sum() > LASTING:
                return f"y{j} moves {moved.max():.2f} scales unseen, after step {steps[0]}"
    return None


VERDICTS: dict[str, Callable[[Trial], str | None]] = {
    verdict.__name__: verdict for verdict in (worse, breaks, wastes, rings, misreports, blind)
}


def try_out(
    plants: Sequence[Plant], build: Build = sofo.Controller, cache: Path | None = None
) -> list[Trial]:
    worlds = [World(plant) for plant in plants]
    return [Trial(w, run, cache) for w, run in zip(worlds, run_batch(worlds, build), strict=True)]


def judge(trial: Trial) -> dict[str, str]:
    """The evidence of each verdict that fires."""
    return {name: found for name, verdict in VERDICTS.items() if (found := verdict(trial))}
