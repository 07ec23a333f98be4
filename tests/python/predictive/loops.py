"""A linear plant in closed loop, and the measures that the tests take of a run."""

import os
from typing import NamedTuple

import numpy as np

import sofo

FREE, BINDING, UNMET = sofo.Limit.FREE, sofo.Limit.BINDING, sofo.Limit.UNMET


def seeds(count):
    """The first seeds, or those of SOFO_SEEDS=FIRST:END for a wider search."""
    chosen = os.environ.get("SOFO_SEEDS")
    return range(*map(int, chosen.split(":"))) if chosen else range(count)


def predictive(c, **settings):
    """A predictive controller with automatic steps. A setting of None is left out."""
    settings = {"method": sofo.Method.PREDICTIVE, "step_size": "auto", "sensitivity": c} | settings
    given = {name: value for name, value in settings.items() if value is not None}
    return sofo.Controller(*np.shape(c)[::-1], **given)


class Run(NamedTuple):
    """One row a step: the setpoint, what the plant truly did, and the limits' states after it."""

    u: np.ndarray
    x: np.ndarray
    y: np.ndarray
    states: np.ndarray


class Loop:
    """x = answer(u) and y = c x + d. Readings are `delay` steps old, and y `lags` steps older.

    `meter(x, y)` may spoil the readings. Tests change `d`, `answer` and `meter` between runs.
    """

    def __init__(self, controller, c, d=0.0, *, answer=None, meter=None, delay=0, lags=0):
        self.controller, self.c, self.d = controller, np.asarray(c, float), d
        self.answer, self.meter = answer, meter
        self.delay, self.lags = delay, np.broadcast_to(lags, len(self.c))
        self.x, self.y = [], []

    def readings(self):
        now = len(self.x) - 1 - self.delay
        x, y = self.x[max(now, 0)].copy(), self.y[max(now, 0)].copy()
        for j in np.flatnonzero(self.lags):
            y[j] = self.y[max(now - self.lags[j], 0)][j]
        return self.meter(x, y) if self.meter else (x, y)

    def run(self, steps, report=False):
        setpoints, states = [], []
        for _ in range(steps):
            u = self.controller.setpoint
            setpoints.append(u)
            self.x.append(np.array(self.answer(u) if self.answer else u, float))
            self.y.append(self.c @ self.x[-1] + (self.d() if callable(self.d) else self.d))
            self.controller.step_measured(*self.readings())
            if report:
                states.append(self.controller.limit_report.states)
        return Run(*map(np.array, (setpoints, self.x[-steps:], self.y[-steps:], states)))


def steps_until(good):
    """The number of steps before `good` holds for the rest of the run."""
    bad = np.flatnonzero(~np.reshape(good, (len(good), -1)).all(axis=1))
    return int(bad[-1]) + 1 if len(bad) else 0


def swing(values):
    """The widest range that any column covers."""
    return np.ptp(values, axis=0).max()


def switchings(values):
    """The steps on which one input's setpoint changed."""
    return np.flatnonzero(np.diff(values)) + 1


def lagging(waits, time_constants, start=0.0):
    """Agents that each wait some steps, and then close in on the setpoint."""
    past, x = [], np.full(len(waits), start, float)

    def answer(u):
        past.append(u)
        due = [past[max(len(past) - 1 - wait, 0)][i] for i, wait in enumerate(waits)]
        x[:] += (due - x) / np.maximum(time_constants, 1)
        return x

    return answer
