"""What no causal controller can help, and what a safe one must keep free."""

from statistics import NormalDist

import numpy as np
from scipy.ndimage import maximum_filter1d
from world import STEPS, TIME, Array, World, sizes

START_UP = 40
DOUBLINGS = 6  # From a headroom of 2% to the rating.


def highest(values: Array, steps: int) -> Array:
    """For each step, the highest value of the last `steps` steps."""
    return maximum_filter1d(values, steps, axis=0, mode="nearest", origin=(steps - 1) // 2)


def lowest(values: Array, steps: int) -> Array:
    return -highest(-values, steps)


class Allowances:
    """Pairs of arrays are for the upper and the lower limits, and positive outwards."""

    def __init__(self, world: World) -> None:
        self.world = w = world
        gaps = w.y_interval / (1 - sizes(w.plant.outputs, "lossy"))
        # The steps from a change of the plant to the first that can answer it.
        self.horizon = int(np.ceil((gaps + w.late).max())) + w.delay + int(w.x_late.max())
        # A ramp takes three time constants, and a wrong C or delay takes some tries.
        tries = 2 * bool((w.gain != 1).any() or (w.late != w.stated_late).any() or w.x_late.any())
        self.settling = int((w.wait + 3 * w.ramp).max()) + tries * self.horizon
        # An agent may be proved step by step even without a headroom, once it has fallen short.
        capped = (w.headroom > 0) | (w.ceiling.min(axis=0) < w.rating - w.offset)
        ramp_up = (
            DOUBLINGS
            * (w.delay + int((w.x_interval + w.x_late)[capped].max(initial=0)))
            * bool(capped.any())
        )
        self.ramp_up = ramp_up
        self.recovery = self.horizon + int(gaps.max()) + self.settling + ramp_up

        self.lost = np.zeros(STEPS, bool)
        for outage in w.outages:
            self.lost[outage.start : outage.end] = True
        self.excused = self._until_answered(w.jumps | w.spikes | self.lost)
        self.excused |= highest(self.lost | (TIME < START_UP), ramp_up + 1)
        # While it holds still for a lost meter or a wild reading, a controller wastes nothing.
        self.held = highest(self.lost | w.spikes, self.recovery + 1) | (self.recovery > TIME - 10)

        self.noise = np.sqrt(w.y_noise**2 + w.stated_c**2 @ w.x_noise**2)
        self.tolerance = 0.01 * w.scale + w.rounding / 2 + 2 * self.noise
        self.k = NormalDist().inv_cdf(1 - w.risk) if w.risk else 0.0

    def _until_answered(self, events: Array) -> Array:
        """From each event until every meter has shown it twice, and the agents have settled."""
        w = self.world
        last_event = np.maximum.accumulate(TIME * events)
        answered = np.zeros(STEPS, int)
        for j in range(w.m):
            arrivals = np.append(TIME[w.fresh[:, j]], [STEPS, STEPS])
            first = np.searchsorted(arrivals[:-2], last_event + w.late[j])
            answered = np.maximum(answered, arrivals[first + 1])
        return answered + self.settling >= TIME

    def unseen(self, taken: Array) -> Array:
        """How far the disturbance and the caps have moved each output since it could be seen."""
        w, steps = self.world, self.horizon + self.settling + 1
        pair = np.array([w.d - lowest(w.d, steps), highest(w.d, steps) - w.d])
        at_cap = taken >= w.ceiling
        fall = (highest(w.ceiling, steps) - w.ceiling) * at_cap * w.mean_share
        return pair + np.array([fall @ np.maximum(-w.c, 0).T, fall @ np.maximum(w.c, 0).T])

    def scatter(self, taken: Array) -> Array:
        """The deviation of each output that is pure chance."""
        w = self.world
        return ((taken * (w.share - w.mean_share)) @ w.c.T + w.gusts).std(axis=0)

    def _reach(self, errors: Array, most: Array | float = np.inf) -> Array:
        """The pair of margins that the risk needs: a Gaussian's, or more for a heavier tail."""
        if not self.world.risk:
            return np.zeros((2, errors.shape[1]))
        ranked, rank = np.sort(errors, axis=0), int(self.world.risk / 2 * len(errors))
        deviation = np.clip(errors, -most, most).std(axis=0)
        return np.maximum([ranked[-1 - rank], -ranked[rank]], self.k * deviation)

    def shares(self) -> Array:
        """The highest and the lowest share of each agent that the risk must reckon with."""
        w = self.world
        return w.mean_share + self._reach(w.share - w.mean_share) * [[1], [-1]]

    def disturbances(self, steps: int) -> Array:
        """The pair of worst disturbances that a safe controller reckons with, `steps` back."""
        w, h = self.world, self.horizon
        d = w.d + w.gusts
        caps = (w.ceiling * w.mean_share) @ w.c.T
        change = self._reach(d[h:] - w.d[:-h], w.scale)  # One surge is no cause for a wide margin.
        fading = self._reach(caps[h:] - caps[:-h]) * ((w.c < 0).any(axis=1), (w.c > 0).any(axis=1))
        extreme = np.array([d.max(axis=0), -d.min(axis=0)])
        recent = np.array([highest(w.d, steps), highest(-w.d, steps)])
        margin = fading + w.rounding + max(self.k, 1) * self.noise
        return np.minimum(recent + change[:, None], extreme[:, None]) + margin[:, None]

    def reserves(self, floor: Array, ceiling: Array) -> Array:
        """The pair of rooms kept for agents that fall short. Those at rest share one level."""
        w = self.world
        room = np.maximum(np.where(w.headroom > 0, w.headroom, 0.1 * w.rating), w.increment)
        room = room + 4 * w.x_noise
        always = (w.headroom > 0) & ((w.mean_share < 1) | (w.offset > 0))
        up = always | (ceiling < w.rating - w.offset)
        down = w.battery & (always | (floor > w.bottom + w.offset))
        level = up * np.maximum(w.least - ceiling, 0)
        # A level that only just fits, or that the stated C rules out, need not be taken.
        overstated = (np.maximum(np.abs(w.stated_c) - np.abs(w.c), 0) * w.least).max(axis=1)
        clearance = overstated + 0.05 * w.scale * w.least.any()
        pair = []
        for c in (w.c, -w.c):
            rising, falling = np.maximum(c, 0), np.maximum(-c, 0)
            probe = (level[:, None] * rising).max(axis=2)
            pair.append((up * room) @ rising.T + (down * room) @ falling.T + probe)
        return np.array(pair) + clearance
