"""The generator: a seed gives the description of a plant, in units in which a rating is about 1."""

import random
from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

MAX_INPUTS, MAX_OUTPUTS = 6, 3

Traits = Mapping[str, float]


class Trait(NamedTuple):
    """The chance that a plant has it, and the range of its size. Whole bounds give whole sizes."""

    chance: float
    low: float = 1
    high: float = 1
    unless: tuple[str, ...] = ()  # Earlier traits that rule it out on the same device.


# Powers are shares of the agent's rating, and times are steps.
AGENT_TRAITS = {
    "battery": Trait(0.15, 0.2, 0.5),  # the share of the time that it is full or empty
    "random_share": Trait(0.12, 0.1, 0.6),  # the width of the share's range, below 1
    "short_together": Trait(0.05, 0.1, 0.6),  # the same, with one draw for all such agents
    "bursts": Trait(0.04, 0.5, 0.8),  # its usual share; on 3% of steps it gives all
    "steady_share": Trait(0.10, 0.45, 0.98),
    "offset": Trait(0.07, 0.005, 0.04),  # what it gives less than it is told
    "sun": Trait(0.20, 0.5, 0.85, ("battery",)),  # the mean of its hidden cap
    "cap": Trait(0.07),  # it has a headroom, needed or not
    "levels": Trait(0.12, 0.2, 0.4, ("battery",)),  # its least, with increments of 1/16
    "on_off": Trait(0.04, unless=("battery", "levels")),
    "idle": Trait(0.08, 0.4, 1.3, ("battery",)),  # when it wakes, as a share of the run
    "idle_no_headroom": Trait(0.04, 0.4, 1.3, ("battery", "idle")),
    "drops_out": Trait(0.08, 20, 80),  # for how long, twice
    "arrives": Trait(0.10, 60, 450),  # when its box opens
    "self_limiting": Trait(0.06, 0.3, 0.7, ("battery",)),  # to what, for a long spell
    "waits": Trait(0.07, 1, 4),
    "ramps": Trait(0.07, 2, 4),  # its time constant
    "x_never": Trait(0.05),
    "x_seldom": Trait(0.07, 2, 12, ("x_never",)),  # the interval
    "x_late": Trait(0.03, 1, 3, ("x_never",)),  # unstated
    "x_noisy": Trait(0.08, 0.001, 0.01, ("x_never",)),
}

# Amplitudes are shares of the output's scale: what the agents add to it when the limit binds.
METER_TRAITS = {
    "noisy": Trait(0.15, 0.003, 0.03),
    "rounding": Trait(0.10, 0.005, 0.05),
    "slow": Trait(0.09, 2, 6),  # the interval, with NaN between
    "repeating": Trait(0.05, 2, 6, ("slow",)),  # the interval, with the last value between
    "lossy": Trait(0.08, 0.05, 0.4),  # the share of readings lost
    "late": Trait(0.07, 1, 6),
    "late_unstated": Trait(0.07, 1, 4, ("late",)),
    "frozen": Trait(0.06, 50, 150),  # for how long
    "dead": Trait(0.06, 50, 150),
    "spiking": Trait(0.07, 0.5, 5.0),
    "weak": Trait(0.08, 0.5, 0.9),  # the true row of C over the stated one
    "strong": Trait(0.10, 1.2, 3.0, ("weak",)),
}
OUTPUT_TRAITS = METER_TRAITS | {
    "steps": Trait(0.55, 0.3, 0.9),
    "drift": Trait(0.35, 0.2, 0.7),
    "pulses": Trait(0.12, 0.3, 0.9),
    "surge": Trait(0.10, 2.0, 6.0),  # towards the limit for a spell, mostly beyond all help
    "heavy_tails": Trait(0.12, 0.005, 0.04),
    "two_sided": Trait(0.25, 0.6, 1.6),  # the band's width
    "zero_limit": Trait(0.15),  # as for zero export
}
PLANT_TRAITS = {
    "risk": Trait(0.5, 0.01, 0.05),
    "prices": Trait(0.3),  # in place of quadratic costs
    "output_cost": Trait(0.15, -0.5, 0.2),  # the first output's target, beyond its limit
    "fallback": Trait(0.25, 15, 40),  # to zeros, after so many steps
    "input_unit": Trait(0.6, -3.0, 6.0),  # powers of ten
    "output_unit": Trait(0.6, -3.0, 6.0),
    "money_unit": Trait(0.6, -3.0, 6.0),
}
TRAITS = AGENT_TRAITS | OUTPUT_TRAITS | PLANT_TRAITS


@dataclass(frozen=True)
class Agent:
    """It wants its rating, or to rest if it is a battery. The limits bind at its `anchor`."""

    key: int  # Names its random streams, so that they outlast the removal of other agents.
    rating: float
    worth: float
    anchor: float
    headroom: float  # as a share of the rating, if its traits call for one
    traits: Traits


@dataclass(frozen=True)
class Output:
    """`row` is its stated row of C. The agents push it to its upper limit if `side` is 1."""

    key: int
    row: tuple[float, ...]
    side: int
    base: float  # its value with all agents at rest, in scales
    traits: Traits


@dataclass(frozen=True)
class Plant:
    seed: int
    agents: tuple[Agent, ...]
    outputs: tuple[Output, ...]
    traits: Traits

    def trait_names(self) -> set[str]:
        return {name for part in (self, *self.agents, *self.outputs) for name in part.traits}

    def __str__(self) -> str:
        lines = [f"seed {self.seed}: {_listed(self.traits)}"]
        for i, a in enumerate(self.agents):
            sizes = f"rating {a.rating:g}, worth {a.worth:g}, anchor {a.anchor:g}"
            lines.append(f"  x{i}: {sizes}; {_listed(a.traits)}")
        for j, o in enumerate(self.outputs):
            side = "upper" if o.side > 0 else "lower"
            lines.append(f"  y{j}: C {list(o.row)}, {side} limit; {_listed(o.traits)}")
        return "\n".join(lines)


def _listed(traits: Traits) -> str:
    named = [name if size == 1 else f"{name} {size:g}" for name, size in traits.items()]
    return ", ".join(named) or "plain"


def _draw_traits(seed: int, table: Mapping[str, Trait], count: int) -> list[dict[str, float]]:
    """A plant that has a trait has it on one device, and on each other with even odds."""
    devices: list[dict[str, float]] = [{} for _ in range(count)]
    for name, trait in table.items():
        rng = random.Random(f"{seed} {name}")
        if rng.random() >= trait.chance:
            continue
        first = rng.randrange(count)
        for k, traits in enumerate(devices):
            if isinstance(trait.low, int):
                size: float = rng.randint(trait.low, int(trait.high))
            else:
                size = round(rng.uniform(trait.low, trait.high), 3)
            if (rng.random() < 0.5 or k == first) and not traits.keys() & trait.unless:
                traits[name] = size
    return devices


def _usual_share(traits: Traits) -> float:
    """Roughly what an agent gives if left alone, so that the limits can be put below it."""
    if "battery" in traits:
        return 0.0
    share = traits.get("sun", 1) * traits.get("steady_share", 1) * traits.get("bursts", 1)
    share *= (1 - traits.get("random_share", 0) / 2) * (1 - traits.get("short_together", 0) / 2)
    return share * (0.3 if traits.keys() & {"idle", "idle_no_headroom"} else 1)


def draw(seed: int) -> Plant:
    rng = random.Random(f"{seed} layout")

    def between(low: float, high: float) -> float:
        return round(rng.uniform(low, high), 2)

    n, m = rng.randint(1, MAX_INPUTS), rng.choice((1, 1, 2, MAX_OUTPUTS))
    feeder = rng.random() < 0.35
    main = 1 if feeder else rng.choice((1, 1, -1))  # A site is mostly loads, or generators.
    signs = [main if feeder or i == 0 or rng.random() < 0.75 else -main for i in range(n)]

    agents, surplus = [], []
    for i, traits in enumerate(_draw_traits(seed, AGENT_TRAITS, n)):
        rating, allowed = between(0.4, 1.6), between(0.35, 0.75)
        usual = rating * _usual_share(traits)
        anchor = round(usual * (allowed if signs[i] == main else 0.9), 2)
        worth, headroom = between(0.5, 2), round(rng.uniform(0.02, 0.05), 3)
        agents.append(Agent(i, rating, worth, anchor, headroom, traits))
        surplus.append(usual - anchor)

    outputs = []
    for j, traits in enumerate(_draw_traits(seed, OUTPUT_TRAITS, m)):
        if feeder:
            row = [between(0.2, 1) for _ in range(n)]
        else:  # The first meter sees the whole site, and the others a branch each.
            one = rng.randrange(n)
            row = [s * (j == 0 or i == one or rng.random() < 0.5) for i, s in enumerate(signs)]
        push = sum(c * more for c, more in zip(row, surplus, strict=True))
        side = main if push == 0 else 1 if push > 0 else -1
        outputs.append(Output(j, tuple(row), side, 20.0 if feeder else between(0.5, 2), traits))
    return Plant(seed, tuple(agents), tuple(outputs), _draw_traits(seed, PLANT_TRAITS, 1)[0])
