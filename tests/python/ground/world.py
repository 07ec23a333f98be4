"""All that happens to a plant whatever its controller does, drawn ahead as one row a step."""

import zlib
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from plants import Agent, Output, Plant

Array = NDArray[Any]

STEPS = 600
TIME = np.arange(STEPS)
INCREMENT = 1 / 16
NEEDS_HEADROOM = {"battery", "sun", "cap", "idle", "drops_out"}


class Outage(NamedTuple):
    output: int
    start: int
    end: int
    frozen: bool


def sizes(parts: Iterable[Agent | Output], *names: str, default: float = 0.0) -> Array:
    """For each part, the size of the first of these traits that it has."""
    found = [next((p.traits[n] for n in names if n in p.traits), default) for p in parts]
    return np.array(found, float)


def deliver(u: Array, offset: Array, floor: Array, ceiling: Array) -> Array:
    """What agents give for a setpoint that has reached them, before their share."""
    return np.minimum(np.maximum(u - np.minimum(np.maximum(u, -offset), offset), floor), ceiling)


def _spell(start: float, length: float) -> Array:
    return (start <= TIME) & (start + length > TIME)


def _stairs(rng: np.random.Generator, count: int) -> Array:
    """Within -1 and 1, with `count` jumps."""
    jumps = np.sort(rng.integers(50, STEPS - 20, count))
    return rng.uniform(-1, 1, count + 1)[np.searchsorted(jumps, TIME, "right")]


def _wander(rng: np.random.Generator) -> Array:
    """Within about -1 and 1: two slow waves and a random walk."""
    periods, phases = rng.uniform(200, 700, (2, 1)), rng.random((2, 1))
    waves = np.sin(2 * np.pi * (TIME / periods + phases)).mean(axis=0)
    return waves + np.cumsum(rng.normal(0, 0.008, STEPS))


class World:
    """x = share * deliver(u after its wait and ramp), and y = c x + d + gusts.

    A reading of y is y[source] + y_error, rounded, and one of x is x + x_error, x_late steps
    old. An error of NaN is a missing reading.
    """

    def __init__(self, plant: Plant) -> None:
        self.plant = plant
        self.n, self.m = len(plant.agents), len(plant.outputs)
        self.risk = plant.traits.get("risk", 0.0)
        self._set_up_agents()
        self._set_up_outputs()
        self._set_up_costs()

        # The steps on which something changes at a stroke, so that no controller is ready.
        self.jumps = np.zeros(STEPS, bool)
        self.floor, self.ceiling, self.x_error = np.zeros((3, STEPS, self.n))
        self.share = np.ones((STEPS, self.n))
        for i, agent in enumerate(plant.agents):
            self._draw_range(i, agent)
            self._draw_share(i, agent)
        self.mean_share = self.share.mean(axis=0)

        self.d, self.gusts, self.y_error = np.zeros((3, STEPS, self.m))
        self.source = np.zeros((STEPS, self.m), int)
        self.fresh = np.zeros((STEPS, self.m), bool)
        self.spikes = np.zeros(STEPS, bool)
        self.outages: list[Outage] = []
        for j, output in enumerate(plant.outputs):
            self._draw_disturbance(j, output)
            self._draw_meter(j, output)

    def _stream(self, name: str, key: int = 0) -> np.random.Generator:
        return np.random.default_rng([self.plant.seed, zlib.crc32(name.encode()), key])

    def _set_up_agents(self) -> None:
        agents = self.plant.agents
        self.rating = rating = np.array([a.rating for a in agents])
        self.battery = sizes(agents, "battery") > 0
        self.bottom = np.where(self.battery, -rating, 0.0)
        self.wanted = np.where(self.battery, 0.0, rating)
        self.offset = rating * sizes(agents, "offset")
        self.headroom = rating * [
            a.headroom * bool(a.traits.keys() & NEEDS_HEADROOM) for a in agents
        ]
        self.least = rating * np.round(sizes(agents, "levels", "on_off") / INCREMENT) * INCREMENT
        self.increment = rating * INCREMENT * (sizes(agents, "levels") > 0)
        self.arrival = sizes(agents, "arrives").astype(int)
        self.wait, self.ramp = sizes(agents, "waits").astype(int), sizes(agents, "ramps")
        self.delay = int((self.wait + self.ramp).max())
        self.x_noise = rating * sizes(agents, "x_noisy")
        self.x_late = sizes(agents, "x_late").astype(int)
        self.x_interval = sizes(agents, "x_seldom", default=1).astype(int)

    def _set_up_outputs(self) -> None:
        outputs = self.plant.outputs
        anchor = np.array([a.anchor for a in self.plant.agents])
        self.stated_c = np.array([o.row for o in outputs], float)
        self.gain = sizes(outputs, "weak", "strong", default=1)
        self.c = self.gain[:, None] * self.stated_c
        self.scale = np.abs(self.c) @ np.maximum(anchor, 0.3 * self.rating)
        self.side = np.array([o.side for o in outputs])
        self.base = self.scale * [o.base for o in outputs]
        self.base = np.where(sizes(outputs, "zero_limit") > 0, -self.c @ anchor, self.base)
        self.limit = self.base + self.c @ anchor
        far = self.limit - self.side * self.scale * sizes(outputs, "two_sided", default=np.inf)
        self.lower, self.upper = np.minimum(self.limit, far), np.maximum(self.limit, far)
        self.y_noise = self.scale * sizes(outputs, "noisy")
        self.rounding = self.scale * sizes(outputs, "rounding")
        self.y_interval = sizes(outputs, "slow", "repeating", default=1).astype(int)
        self.late = sizes(outputs, "late", "late_unstated").astype(int)
        self.stated_late = sizes(outputs, "late").astype(int)

    def _set_up_costs(self) -> None:
        traits = self.plant.traits
        worth = np.array([a.worth for a in self.plant.agents])
        priced = ~self.battery & ("prices" in traits)
        self.prices = np.where(priced, -worth, 0.0)
        self.weights = np.where(priced, 0.0, worth / self.rating) * np.where(self.battery, 0.3, 1)
        self.prize = float(worth @ self.rating)  # About what all agents together can gain.
        self.y_weight = ("output_cost" in traits) * 0.5 * self.prize / self.scale[0] ** 2
        self.y_target = self.limit[0] + self.side[0] * self.scale[0] * traits.get("output_cost", 0)

    def _draw_range(self, i: int, agent: Agent) -> None:
        traits, key = agent.traits, agent.key
        up, down, drift = np.ones(STEPS), np.full(STEPS, float("battery" in traits)), 0.0
        if "battery" in traits:
            rng = self._stream("battery", key)
            for way in (up, down):
                way[_spell(rng.integers(-50, STEPS - 100), traits["battery"] * STEPS / 2)] = 0
        if "sun" in traits:
            rng = self._stream("sun", key)
            up, drift = traits["sun"] + 0.25 * _stairs(rng, 3), 0.15 * _wander(rng)
        if "self_limiting" in traits:
            rng = self._stream("self_limiting", key)
            spell = _spell(rng.integers(0, 200), rng.integers(150, 300))
            up[spell] = np.minimum(up[spell], traits["self_limiting"])
        there = traits.get("idle", traits.get("idle_no_headroom", 0)) * STEPS <= TIME
        there &= self.arrival[i] <= TIME
        if "drops_out" in traits:
            for start in self._stream("drops_out", key).integers(50, STEPS - 50, 2):
                there &= ~_spell(start, traits["drops_out"])
        top = agent.rating - self.offset[i]
        self.ceiling[:, i] = np.clip(agent.rating * (up + drift), 0, top) * there
        self.floor[:, i] = -top * down * there

        # An agent that is read cannot surprise by giving more: its setpoint allowed that.
        changes = np.diff([up * there, down * there])
        unread = traits.keys() & {"x_never", "x_seldom", "x_late"}
        self.jumps[1:] |= ((changes != 0) if unread else (changes < 0)).any(axis=0)

    def _draw_share(self, i: int, agent: Agent) -> None:
        traits, key, share = agent.traits, agent.key, self.share[:, i]
        share *= traits.get("steady_share", 1)
        for name, stream in (("random_share", key), ("short_together", 0)):
            if name in traits:
                share *= 1 - traits[name] * self._stream(name, stream).random(STEPS)
        if "bursts" in traits:
            share[self._stream("bursts", key).random(STEPS) > 0.03] *= traits["bursts"]
        if "x_noisy" in traits:
            self.x_error[:, i] = self._stream("x_noisy", key).normal(0, self.x_noise[i], STEPS)
        self.x_error[(TIME % self.x_interval[i] > 0) | ("x_never" in traits), i] = np.nan

    def _draw_disturbance(self, j: int, output: Output) -> None:
        traits, key, d = output.traits, output.key, np.zeros(STEPS)
        if "steps" in traits:
            d += traits["steps"] * _stairs(self._stream("steps", key), 5)
        if "pulses" in traits:
            rng = self._stream("pulses", key)
            period, duty, sign = rng.integers(40, 120), rng.uniform(0.2, 0.6), rng.choice((-1, 1))
            d += sign * traits["pulses"] * (TIME % period > (1 - duty) * period)
        if "surge" in traits:
            rng = self._stream("surge", key)
            spell = _spell(rng.integers(60, STEPS - 200), rng.integers(90, 160))
            d += output.side * traits["surge"] * spell
        self.jumps[1:] |= np.diff(d) != 0
        if "drift" in traits:
            d += traits["drift"] * _wander(self._stream("drift", key))
        self.d[:, j] = self.base[j] + self.scale[j] * d
        if "heavy_tails" in traits:
            gusts = self._stream("heavy_tails", key).standard_t(3, STEPS)
            self.gusts[:, j] = self.scale[j] * traits["heavy_tails"] * gusts

    def _draw_meter(self, j: int, output: Output) -> None:
        traits, key, error = output.traits, output.key, np.zeros(STEPS)
        fresh = TIME % self.y_interval[j] == 0
        missing = ~fresh & ("slow" in traits)
        if "noisy" in traits:
            error += self._stream("noisy", key).normal(0, self.y_noise[j], STEPS)
        if "spiking" in traits:
            rng = self._stream("spiking", key)
            at = rng.choice(TIME[fresh][10:], 3)
            error[at] += self.scale[j] * traits["spiking"] * rng.choice((-1, 1), 3)
            self.spikes[at] = True
        if "lossy" in traits:
            missing |= self._stream("lossy", key).random(STEPS) < traits["lossy"]
        for name in ("frozen", "dead"):
            if name in traits:
                start = int(self._stream(name, key).integers(80, STEPS - 170))
                self.outages.append(Outage(j, start, start + int(traits[name]), name == "frozen"))
                fresh &= ~_spell(start, traits[name])
                missing |= _spell(start, traits[name]) & (name == "dead")
        taken = np.maximum.accumulate(TIME * fresh)
        self.source[:, j] = np.maximum(taken - self.late[j], 0)
        self.y_error[:, j] = np.where(missing, np.nan, error[taken])
        self.fresh[:, j] = fresh & ~missing

    def outputs(self, x: Array, steps: Array = TIME) -> Array:
        return x @ self.c.T + self.d[steps] + self.gusts[steps]

    def cost(self, x: Array, steps: Array = TIME) -> Array:
        of_inputs = (x - self.wanted) ** 2 @ self.weights + x @ self.prices
        return of_inputs + self.y_weight * (self.outputs(x, steps)[..., 0] - self.y_target) ** 2

    def uncontrolled(self) -> Array:
        """x if every device does what it wants, and batteries rest."""
        return self.share * np.minimum(self.wanted, self.ceiling)
