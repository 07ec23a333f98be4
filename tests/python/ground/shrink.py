"""Makes a flagged plant as small and plain as its verdict allows."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from closed_loop import Build
from plants import Plant
from verdicts import VERDICTS, try_out

import sofo


def _without(items: tuple[Any, ...], k: int) -> tuple[Any, ...]:
    return items[:k] + items[k + 1 :]


def _plainer(part: Any) -> Iterator[Any]:
    for name in part.traits:
        yield replace(part, traits={k: v for k, v in part.traits.items() if k != name})


def simpler(plant: Plant) -> Iterator[Plant]:
    """Each plant with one output, agent or trait less."""
    if len(plant.outputs) > 1:
        for j in range(len(plant.outputs)):
            yield replace(plant, outputs=_without(plant.outputs, j))
    for i in range(len(plant.agents)):
        outputs = tuple(replace(o, row=_without(o.row, i)) for o in plant.outputs)
        if all(any(o.row) for o in outputs):
            yield replace(plant, agents=_without(plant.agents, i), outputs=outputs)
    yield from _plainer(plant)
    for field in ("outputs", "agents"):
        parts = getattr(plant, field)
        for k, part in enumerate(parts):
            for plainer in _plainer(part):
                changes: dict[str, Any] = {field: (*parts[:k], plainer, *parts[k + 1 :])}
                yield replace(plant, **changes)


def shrink(plant: Plant, verdict: str, build: Build = sofo.Controller) -> Plant:
    """Goes round the simpler plants, until none of them gets the verdict."""
    candidates, k, refused = list(simpler(plant)), 0, 0
    while refused < len(candidates):
        k %= len(candidates)
        if VERDICTS[verdict](try_out([candidates[k]], build)[0]):
            plant = candidates[k]
            candidates, refused = list(simpler(plant)), 0
        else:
            k, refused = k + 1, refused + 1
    return plant
