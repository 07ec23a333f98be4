"""A site with one meter, stated in plain units, and the faults that meters have."""

import numpy as np
import pytest
from loops import Loop, predictive
from scipy.signal import lfilter

PLAIN = ("quadratic", 1, 1)
QUADRATIC = [PLAIN, ("quadratic", 1e3, -1)]
FORMS = [*QUADRATIC, ("prices", 1, 1), ("prices", 1e-3, -1)]


def in_forms(chosen):
    """A form is the kind of cost, the controller's number for 1, and the sign of its output."""
    return pytest.mark.parametrize("form", chosen, ids=lambda form: "{}*{:g}*{}".format(*form))


forms = in_forms(FORMS)


class Converted:
    """A controller that works in another unit, and perhaps with the output's sign reversed."""

    def __init__(self, controller, unit, sign):
        self.inner, self.unit, self.sign = controller, unit, sign

    def __getattr__(self, name):
        return getattr(self.inner, name)

    @property
    def setpoint(self):
        return self.inner.setpoint / self.unit

    def step_measured(self, x, y):
        return self.inner.step_measured(x * self.unit, y * self.unit * self.sign)

    def set_projection_box(self, lower, upper):
        self.inner.set_projection_box(np.multiply(lower, self.unit), np.multiply(upper, self.unit))


def site(tops, limit, load, form=PLAIN, bottoms=0, **settings):
    """Inputs want to be at their tops, and their sum plus `load` must stay below `limit`."""
    aim, unit, sign = form
    c, tops = np.ones((1, len(tops))), np.multiply(tops, unit)
    for name in settings.keys() & {"headroom", "deadband", "rate_limit", "setpoint"}:
        settings[name] = np.multiply(settings[name], unit)
    if "levels" in settings:
        settings["levels"] = tuple(np.multiply(part, unit) for part in settings["levels"])
    if "fallback" in settings:
        settings["fallback"] = np.multiply(settings["fallback"][0], unit), settings["fallback"][1]
    cost = {"input_quadratic": (1, tops)} if aim == "quadratic" else {"input_prices": -1}
    controller = predictive(
        sign * c,
        projection_box=(np.multiply(bottoms, unit), tops),
        limits=(None, limit * unit) if sign > 0 else (-limit * unit, None),
        **cost | settings,
    )
    return Loop(Converted(controller, unit, sign), c, load, delay=settings.get("delay", 0))


def drifting(seed, steps, mean, deviation):
    """A load for `Loop.d`, which moves by about `deviation` in a step."""
    draws = np.random.default_rng([seed, 1]).normal(size=steps)
    return iter(mean + lfilter([deviation], [1, -0.995], draws)).__next__


def noisy(deviation, seed=0):
    rng = np.random.default_rng([seed, 2])
    return lambda x, y: (x, rng.normal(y, deviation))


def rounded(values, increment):
    return np.round(values / increment) * increment if increment else values


def seldom(loop, period, increment=0):
    """The outputs come at every `period`th step."""
    return lambda x, y: (x, y * np.nan if len(loop.x) % period else rounded(y, increment))


def dead(x, y):
    return x, y * np.nan


def freeze(loop):
    """From now on the meter repeats its next reading, which this returns."""
    last = loop.readings()[1]
    loop.meter = lambda x, y: (x, last)
    return last
