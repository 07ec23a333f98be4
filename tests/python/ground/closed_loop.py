"""Sets controllers up as the manual says, and runs a batch of plants in lockstep."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
from world import STEPS, Array, World, deliver

import sofo

STRIDE = 20
SAMPLES = np.arange(3 * STRIDE - 1, STEPS, STRIDE)  # The steps that the oracle solves for.

Build = Callable[..., Any]  # Called as sofo.Controller is.


class Run(NamedTuple):
    """One row a step, but one a sample for `states`. `taken` is x before the agents' shares."""

    u: Array
    taken: Array
    x: Array
    y: Array
    readings: Array
    states: Array


def _unit(world: World, of: str) -> float:
    return float(10.0 ** world.plant.traits.get(f"{of}_unit", 0))


def _box(world: World, step: int) -> tuple[Array, Array]:
    there = (world.arrival <= step) * _unit(world, "input")
    return world.bottom * there, world.rating * there


def settings(world: World) -> dict[str, Any]:
    """The keywords of the plant's controller, in the plant's own units."""
    w = world
    x, y, money = (_unit(w, of) for of in ("input", "output", "money"))
    given: dict[str, Any] = {
        "method": sofo.Method.PREDICTIVE,
        "step_size": "auto",
        "sensitivity": w.stated_c * y / x,
        "input_quadratic": (w.weights * money / x**2, w.wanted * x),
        "projection_box": _box(w, 0),
        "limits": (w.lower * y, w.upper * y),
        "limit_risk": w.risk,
        "delay": w.delay,
    }
    if w.prices.any():
        given["input_prices"] = w.prices * money / x
    if w.y_weight:
        first = np.arange(w.m) == 0
        given["output_quadratic"] = (first * w.y_weight * money / y**2, first * w.y_target * y)
    if w.headroom.any():
        given["headroom"] = w.headroom * x
    if w.least.any():
        given["levels"] = (w.least * x, w.increment * x)
    if w.x_noise.any():
        given["deadband"] = np.maximum(4 * w.x_noise, 1e-9) * x
    if w.stated_late.any():
        given["output_delays"] = w.stated_late
    if "fallback" in w.plant.traits and hasattr(sofo.Controller, "set_fallback"):
        given["fallback"] = (np.zeros(w.n), int(w.plant.traits["fallback"]))
    return given


def run_batch(worlds: Sequence[World], build: Build = sofo.Controller) -> list[Run]:
    """The plants' inputs lie side by side in one array, as do their outputs."""

    def joined(name: str) -> Array:
        return np.concatenate([getattr(w, name) for w in worlds], axis=-1)

    def spans(counts: list[int]) -> list[slice]:
        return [slice(e - n, e) for n, e in zip(counts, np.cumsum(counts).tolist(), strict=True)]

    ins, outs = spans([w.n for w in worlds]), spans([w.m for w in worlds])
    inputs, outputs = np.arange(ins[-1].stop), np.arange(outs[-1].stop)
    x_unit = np.concatenate([np.full(w.n, _unit(w, "input")) for w in worlds])
    y_unit = np.concatenate([np.full(w.m, _unit(w, "output")) for w in worlds])
    c = np.concatenate([w.c.ravel() for w in worlds])
    c_rows = np.repeat(outputs, [w.n for w in worlds for _ in range(w.m)])
    c_columns = np.concatenate([np.tile(inputs[i], w.m) for w, i in zip(worlds, ins, strict=True)])
    wait, pace, offset = joined("wait"), 1 / np.maximum(joined("ramp"), 1), joined("offset")
    floor, ceiling, share = joined("floor"), joined("ceiling"), joined("share")
    d, source, rounding = joined("d") + joined("gusts"), joined("source"), joined("rounding")
    x_error, x_late, y_error = joined("x_error"), joined("x_late"), joined("y_error")
    rounds = np.flatnonzero(rounding)

    u, taken, x = np.zeros((3, STEPS, len(inputs)))
    y, readings = np.zeros((2, STEPS, len(outputs)))
    reached, x_read, y_read = np.zeros(len(inputs)), np.zeros(len(inputs)), np.zeros(len(outputs))
    controllers = [build(w.n, w.m, **settings(w)) for w in worlds]
    calls = [
        (k.step_measured, x_read[i], y_read[o], w.plant.seed)
        for k, w, i, o in zip(controllers, worlds, ins, outs, strict=True)
    ]
    arrivals: dict[int, list[tuple[Any, World]]] = {}
    for controller, w in zip(controllers, worlds, strict=True):
        for step in set(w.arrival.tolist()) - {0}:
            arrivals.setdefault(step, []).append((controller, w))
    states, samples = [], set(SAMPLES.tolist())

    for t in range(STEPS):
        u[t] = np.concatenate([k.setpoint for k in controllers]) / x_unit
        reached += pace * (u[np.maximum(t - wait, 0), inputs] - reached)
        taken[t] = deliver(reached, offset, floor[t], ceiling[t])
        x[t] = share[t] * taken[t]
        y[t] = np.bincount(c_rows, c * x[t, c_columns]) + d[t]
        readings[t] = y[source[t], outputs] + y_error[t]
        readings[t, rounds] = np.round(readings[t, rounds] / rounding[rounds]) * rounding[rounds]
        x_read[:] = (x[np.maximum(t - x_late, 0), inputs] + x_error[t]) * x_unit
        y_read[:] = readings[t] * y_unit
        for controller, w in arrivals.get(t, ()):
            controller.set_projection_box(*_box(w, t))
        for step_measured, its_x, its_y, seed in calls:
            try:
                step_measured(its_x, its_y)
            except Exception as error:
                error.add_note(f"at step {t} of seed {seed}")
                raise
        if t in samples:
            states.append(np.concatenate([k.limit_report.states for k in controllers]))

    reports = np.array(states)
    return [
        Run(
            *(a[:, i].copy() for a in (u, taken, x)),
            *(a[:, o].copy() for a in (y, readings, reports)),
        )
        for i, o in zip(ins, outs, strict=True)
    ]
