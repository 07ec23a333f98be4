"""Each verdict fires on a controller that is broken on purpose, and not on the sound one."""

import numpy as np
import pytest
from plants import Agent, Output, Plant, draw
from prove import main
from shrink import shrink, simpler
from verdicts import VERDICTS, judge, try_out

import sofo


def site(second=(), meter=(), **traits):
    """Two loads that want 1 each, behind a limit that leaves them 1.2."""
    agents = Agent(0, 1, 1, 0.6, 0.03, {}), Agent(1, 1, 1.5, 0.6, 0.03, dict(second))
    return Plant(1, agents, (Output(0, (1, 1), 1, 1, dict(meter)),), traits)


def misreading(error):
    class Misreading(sofo.Controller):
        def step_measured(self, x, y):
            return super().step_measured(x, y + error)

    return Misreading


def reporting(state):
    class Reporting(sofo.Controller):
        @property
        def limit_report(self):
            return super().limit_report._replace(states=np.full(self.n_outputs, state))

    return Reporting


def without_risk(n, m, **settings):
    return sofo.Controller(n, m, **settings | {"limit_risk": 0})


class Resting(sofo.Controller):
    @property
    def setpoint(self):
        return np.zeros(self.n_inputs)


class Charging(sofo.Controller):
    """Runs everything at 1, even a battery."""

    @property
    def setpoint(self):
        return np.ones(self.n_inputs)


def swinging(pattern):
    class Swinging(sofo.Controller):
        @property
        def setpoint(self):
            return super().setpoint + np.multiply(pattern, self.step_count % 2)

    return Swinging


class Creeping(sofo.Controller):
    """Skips each step without a reading, and adds a little for it."""

    lost = 0

    def step_measured(self, x, y):
        self.lost = self.lost + 1 if np.isnan(y).any() else 0
        return None if self.lost else super().step_measured(x, y)

    @property
    def setpoint(self):
        return super().setpoint + 0.003 * self.lost


STEPPING = site(meter={"steps": 0.4})
FAULTS = {
    "charges into a limit": ("worse", site({"battery": 0.2}), Charging),
    "rests for nothing": ("worse", site({"idle": 1.3}), Resting),
    "reads low": ("breaks", STEPPING, misreading(-0.05)),
    "keeps no margin": ("breaks", site({"random_share": 0.4}, risk=0.02), without_risk),
    "reads high": ("wastes", STEPPING, misreading(0.3)),
    "swings": ("rings", STEPPING, swinging([-0.1, 0])),
    "swaps": ("rings", STEPPING, swinging([-0.1, 0.1])),
    "cries wolf": ("misreports", STEPPING, reporting(sofo.Limit.UNMET)),
    "never gives up": ("misreports", site(meter={"surge": 3}), reporting(sofo.Limit.BINDING)),
    "says free": ("misreports", site(meter={"surge": 3}), reporting(sofo.Limit.FREE)),
    "creeps unseen": ("blind", site(meter={"dead": 100}), Creeping),
}


@pytest.mark.parametrize(("verdict", "plant", "broken"), FAULTS.values(), ids=FAULTS)
def test_a_fault_gets_its_verdict(verdict, plant, broken):
    assert judge(try_out([plant])[0]) == {}
    assert verdict in judge(try_out([plant], broken)[0])


def test_shrinking_leaves_only_what_the_fault_needs():
    plant = next(p for p in map(draw, range(100)) if len(p.agents) > 2 and flagged(p))
    small = shrink(plant, "misreports", reporting(sofo.Limit.UNMET))
    assert (len(small.agents), len(small.outputs), small.trait_names()) == (1, 1, set())
    assert flagged(small)
    assert list(simpler(small)) == []


def flagged(plant):
    return VERDICTS["misreports"](try_out([plant], reporting(sofo.Limit.UNMET))[0])


def test_shrinking_keeps_the_trait_that_the_fault_needs():
    plant = site({"sun": 0.7}, {"dead": 100, "noisy": 0.01, "steps": 0.3}, prices=1)
    assert shrink(plant, "blind", Creeping).trait_names() == {"dead"}


def test_the_command_line_counts_and_tabulates(capsys):
    main(["0:5"])
    assert [line.split()[0] for line in capsys.readouterr().out.splitlines() if line[0] != " "] == [
        *VERDICTS,
        "any",
        "5",
    ]
    main(["3", "--table", "10:13"])
    text = capsys.readouterr().out
    assert text.startswith(str(draw(3)))
    assert [line.split()[0] for line in text.splitlines()[-4:]] == ["step", "10", "11", "12"]


@pytest.mark.long
def test_the_command_line_plots(tmp_path):
    main(["3", "--plot", str(tmp_path / "run.png")])
    assert (tmp_path / "run.png").read_bytes().startswith(b"\x89PNG")
