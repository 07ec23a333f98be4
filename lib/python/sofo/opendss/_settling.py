"""Brings one time step to rest: within the limits, or else no worse than no control."""

import numpy as np

from .._arguments import Array
from ._engine import ConvergenceError
from ._loop import Loop, State
from ._meters import Meters

_TOLERANCE_PU, _TOLERANCE_LOADING = 1e-4, 1e-3
_AT_REST = 2e-4  # A move, as a share of a unit's rating.
_MOST_STEPS = 40
_MOST_ROUNDS = 6
_MOST_HALVINGS = 4
_AMBITIONS = (1.0, 0.5, 0.25)


def tolerances(meters: Meters) -> Array:
    return np.where(meters.is_voltage, _TOLERANCE_PU, _TOLERANCE_LOADING)


def excess(meters: Meters, values: Array) -> Array:
    """How far each value is above its limits, or negative, below them, in tolerances."""
    return meters.beyond(values) / tolerances(meters)


def settle(loop: Loop, free: State) -> State:
    """Steers from the uncontrolled state `free`, and leaves the circuit in the state returned.

    Where that state has no solution, `free` has the units turned off instead.

    The least violation may buy one limit with another. If that makes the highest voltage, the
    lowest or the highest loading worse, each limit is asked for only a share of what it gained.
    """
    meters, positions = loop.meters, loop.engine.positions()
    values = meters.values(free.reading.y)
    before = excess(meters, values)
    left_alone = np.array_equal(free.power, loop.agents.wanted)
    if left_alone and (np.abs(before) <= 1).all():
        loop.start(free)
        return free
    loop.linearize(free, anywhere=True)

    def attempt(allowance: Array) -> tuple[State, Array]:
        loop.engine.move_to(positions)
        loop.limit(values, allowance * tolerances(meters))
        state = _come_to_rest(loop, free)
        return state, excess(meters, meters.values(state.reading.y))

    state, after = attempt(np.where(loop.out_of_reach(values), np.abs(before) + 0.5, 0))
    gained = np.maximum(np.abs(before) - np.abs(after), 0)
    for ambition in _AMBITIONS:
        if _no_worse(meters, after, before):
            break
        state, after = attempt(np.abs(before) - ambition * gained)
    cured = (np.abs(after) <= 1).all()
    if cured or (_no_worse(meters, after, before) and (np.abs(before) - np.abs(after) > 1).any()):
        return state
    loop.engine.move_to(positions)
    if left_alone:
        loop.fleet.release()
    else:
        loop.fleet.steer(free.power)
    loop.start(free)
    return free


def _no_worse(meters: Meters, after: Array, before: Array) -> bool:
    def worst(beyond: Array) -> Array:
        voltages, loadings = beyond[meters.is_voltage], beyond[~meters.is_voltage]
        return np.array([part.max(initial=0) for part in (voltages, -voltages, loadings)])

    return bool((worst(after) <= worst(before) + 1).all())


def _come_to_rest(loop: Loop, state: State) -> State:
    """Units are fast and regulators slow, so they take turns."""
    for _ in range(_MOST_ROUNDS):
        state = _iterate(loop, state)
        if loop.linearize(state):
            state = _iterate(loop, state)
        if not loop.engine.let_controls_act("at a trial setpoint"):
            break
        state = loop.measure(state.power)
    return state


def _iterate(loop: Loop, state: State) -> State:
    """After a surprise the controller waits for a second reading, so one still step is no rest."""
    loop.start(state)
    was_still = True
    for _ in range(_MOST_STEPS):
        last, state = state, _approach(loop, state, loop.step(state))
        moves = np.abs(state.power - last.power).max(axis=1) / loop.agents.rating
        is_still = bool(moves.max() < _AT_REST and loop.controller.work.finished)
        if is_still and was_still:
            break
        was_still = is_still
    return state


def _approach(loop: Loop, state: State, power: Array) -> State:
    """Goes as much of the way to `power` as OpenDSS has a solution for."""
    for _ in range(_MOST_HALVINGS):
        try:
            return loop.measure(power)
        except ConvergenceError:
            power = (state.power + power) / 2
            loop.controller.set_setpoint(power.ravel())
    return loop.measure(state.power)
