"""Limits, aims and failures of sofo.opendss, against OpenDSS itself and SciPy's SLSQP."""

import warnings

import numpy as np
import pytest
from circuits import NOON, STREET, compiled, loadings, one_line, optimum, random_street, voltages

import sofo
from sofo.opendss import ConvergenceError, GridController, LimitWarning

pytestmark = pytest.mark.long

SITE = f"bus1=b kv={3**0.5} vminpu=0.01 vmaxpu=1.5 pf=1"
REGULATOR = """
Edit Transformer.station wdg=2 numtaps=16
New RegControl.r transformer=station winding=2 vreg=115 band=2 ptratio=2 bus=n2.1
"""


def excesses(dss):
    vm = voltages(dss)
    return np.maximum([vm.max() - 1.05, 0.95 - vm.min(), (loadings(dss).max() - 100) / 1000], 0)


@pytest.mark.parametrize("seed", range(18))
def test_a_random_street_ends_at_the_optimum_or_no_worse_than_without_control(seed):
    script, available, rating = random_street(seed)
    objective, cost = [
        ("quadratic", lambda p, q: np.sum((available - p) ** 2 + 0.25 * q**2)),
        ("energy", lambda p, q: np.sum(available - p)),
    ][seed % 2]
    dss, twin = compiled(script), compiled(script, "Solve", twin=True)
    uncontrolled = excesses(twin)
    with warnings.catch_warnings(record=True) as warned:
        warnings.simplefilter("always")
        results = GridController(dss, objective=objective).run()

    assert results.vm_pu.to_numpy()[0] == pytest.approx(voltages(dss))
    assert results.loading_percent.to_numpy()[0] == pytest.approx(loadings(dss))
    assert (excesses(dss) <= uncontrolled + 1e-4).all()
    assert [w.category for w in warned] == [LimitWarning] * int(excesses(dss).max() > 1e-4)
    best = optimum(twin, cost, available, rating)
    if best is not None:
        assert not warned
        ours = cost(results.p_kw.to_numpy()[0], results.q_kvar.to_numpy()[0])
        assert ours <= 1.01 * best + 1e-3 * cost(0 * available, 0)


@pytest.mark.parametrize(
    ("arguments", "curtailed"),
    [
        ({}, [100, 100]),
        ({"objective": "fair"}, [200 * 115 / 515, 200 * 400 / 515]),
        ({"weights": {"generator.a": 3}}, [50, 150]),
        ({"objective": "energy", "weights": {"Generator.b": 2}}, [115, 85]),
    ],
)
def test_aims(arguments, curtailed):
    units = [f"New Generator.{name} {SITE} kw={kw}" for name, kw in [("a", 115), ("b", 400)]]
    dss = one_line(*units, "BatchEdit Generator..* maxkvar=0 minkvar=0")
    results = GridController(dss, **arguments).run()
    assert results.curtailed_kw.to_numpy()[0] == pytest.approx(curtailed, abs=1)


def test_the_prices_of_a_limit_add_up_to_the_slope_of_the_cost():
    def run(percent):
        dss = one_line(f"New Generator.a {SITE} kw=400", ohms=0.01)
        return GridController(dss, objective="energy", max_loading_percent=percent).run()

    results = run(20)
    limits = results.limits
    assert set(limits.element) <= {"Line.l.1", "Line.l.2", "Line.l.3"}
    assert (set(limits.state), set(limits.limit)) == ({"binding"}, {20})
    slope = results.curtailed_kw.to_numpy().item() - run(21).curtailed_kw.to_numpy().item()
    assert limits.price.sum() == pytest.approx(slope, rel=0.02)


def test_a_loading_limit_holds_through_a_reversal_of_the_flow():
    dss = one_line(
        f"New Load.l {SITE} kw=200",
        f"New Generator.g {SITE} kw=400 daily=s",
        f"New Storage.s {SITE} kwrated=90 kva=90 kwhrated=9000 %stored=50",
        "Set Mode=Daily Number=4",
        ohms=0.01,
    )
    results = GridController(dss, max_loading_percent=10).run()
    # 10% of 400 A is 120 kW.
    exported = results.p_kw.sum(axis=1).to_numpy() - 200
    assert exported == pytest.approx([120, -0.9, -120, 119.1], abs=0.5)


def test_each_phase_has_its_own_limits_on_the_chosen_buses():
    dss = compiled(STREET, NOON)
    results = GridController(dss, vm_pu=(0.9, [1.07, 0.99, 1.1]), buses=["N3", "n4"]).run()
    assert list(results.vm_pu) == [f"{bus}.{k}" for bus in ("n3", "n4") for k in (1, 2, 3)]
    highest = results.vm_pu.to_numpy().reshape(2, 3).max(axis=0)
    assert highest[:2] == pytest.approx([1.07, 0.99], abs=1e-4)


def test_the_default_limits_are_the_circuit_s():
    dss = compiled(STREET, NOON, "Set NormVmaxpu=1.06")
    assert GridController(dss).run().vm_pu.max().max() == pytest.approx(1.06, abs=1e-4)


def test_no_energy_goes_to_a_limit_that_it_cannot_help():
    dss = one_line(f"New Load.l {SITE} kw=2000", f"New Generator.g {SITE} kw=200", ohms=0.01)
    with pytest.warns(LimitWarning, match=r"Line\.l\.\d \(150\.\d for 100 at hour 0\)"):
        results = GridController(dss).run()
    assert results.p_kw.to_numpy() == pytest.approx(200, abs=0.01)
    assert set(results.limits.state) == {"unmet"}


def test_a_part_that_is_cut_off_has_no_limits_until_it_is_back():
    dss = compiled(STREET, NOON, "Generator.mill.enabled=no\nPVSystem.pv3.irradiance=0")
    controller = GridController(dss)
    controller.run()
    dss.Command("Open Line.d 1")
    cut = controller.run().vm_pu
    assert cut.filter(like="n4").isna().all().all()
    assert cut.max().max() == pytest.approx(1.05, abs=1e-4)
    dss.Command("Close Line.d 1")
    assert controller.run().vm_pu.notna().all().all()


def test_regulators_move_first_or_are_frozen():
    def run(regulators):
        dss = compiled(STREET, REGULATOR, NOON)
        results = GridController(dss, regulators=regulators, vm_pu=(0.9, 1.05)).run()
        assert dss.Solution.ControlMode() == 0
        assert results.vm_pu.max().max() < 1.0501
        return results

    twin = compiled(STREET, REGULATOR, NOON, "Solve", twin=True)
    moving, frozen = run("moving"), run("frozen")
    assert moving.taps["RegControl.r"].item() == twin.RegControls.TapNumber() < 0
    assert frozen.taps["RegControl.r"].item() == 0
    assert moving.curtailed_kw.sum().sum() < frozen.curtailed_kw.sum().sum()


def test_a_fuse_does_not_blow_on_the_overload_that_is_prevented():
    script = f"New Generator.g {SITE} kw=2000", "New Fuse.f monitoredobj=line.l ratedcurrent=150"
    twin = one_line(*script, "Solve", ohms=0.01, twin=True)
    assert twin.Fuses.IsBlown()
    dss = one_line(*script, ohms=0.01)
    results = GridController(dss, max_loading_percent=25).run(2)
    assert results.loading_percent.to_numpy() == pytest.approx(25, abs=0.1)
    assert not dss.Fuses.IsBlown()


@pytest.mark.parametrize("mode", ["Daily", "Yearly", "Duty"])
@pytest.mark.parametrize("steps", [None, 1, 3])
def test_monitors_sample_each_time_step_once(mode, steps):
    clock = f"Set Mode={mode} ControlMode=Static StepSize=40m Hour=10 Number=4"
    dss = compiled(STREET, "New Monitor.m element=PVSystem.pv2 mode=1 ppolar=no", clock)
    results = GridController(dss, steps=steps).run()
    assert results.p_kw.index.to_numpy() == pytest.approx(10 + np.arange(1, 5) * 2 / 3)
    assert -np.array(dss.Monitors.Channel(1)) == pytest.approx(results.p_kw["PVSystem.pv2"], 1e-5)
    assert (dss.Solution.Number(), dss.Solution.Convergence()) == (4, 1e-8)


def test_units_that_give_a_share_of_their_setpoint_are_still_held_within_the_limits():
    dss = compiled(STREET, NOON)
    results = GridController(dss, "PVSystem", response=lambda p, q: (0.9 * p, 0.5 * q)).run()
    assert results.vm_pu.max().max() == pytest.approx(1.05, abs=2e-4)
    assert (results.p_kw <= 0.9 * results.available_kw + 1e-6).all().all()


def test_a_solution_that_does_not_converge_says_so_and_loses_nothing():
    dss = one_line(
        "New LoadShape.spike npts=3 interval=1 mult=[0 0 1]",
        f"New Load.l {SITE} kw=9000 daily=spike vlowpu=0",
        f"New Generator.g {SITE} kw=600",
        "Set Mode=Daily Number=3",
    )
    controller = GridController(dss)
    with pytest.raises(ConvergenceError, match=r"hour 3, without control: MaxIter") as caught:
        controller.run()
    assert len(caught.value.results) == len(controller.results) == dss.Solution.DblHour() == 2
    dss.Command("Load.l.kw=10")
    assert controller.run(1).p_kw.loc[3].item() == pytest.approx(325, abs=1)


def test_a_circuit_with_no_uncontrolled_solution_is_steered_from_its_units_off():
    dss = one_line(f"New Generator.g {SITE} kw=30000")
    with pytest.warns(RuntimeWarning, match="did not converge without control"):
        results = GridController(dss).run()
    # Both limits bind: 1,050 V at the bus, and 400 A through 0.5 ohm to the source's 1,000 V.
    active_amperes = (1050**2 + (0.5 * 400) ** 2 - 1000**2) / (2 * 1050 * 0.5)
    assert results.p_kw.iloc[0].item() == pytest.approx(3 * 1.05 * active_amperes, rel=0.005)


def test_no_energy_is_spent_on_a_node_that_the_units_cannot_move():
    dss = one_line(
        "Vsource.source.pu=1.02",
        "New Line.far bus1=sourcebus bus2=far r1=0.5 r0=0.5 x1=0 x0=0 c1=0 c0=0",
        f"New Generator.fixed {SITE} bus1=far kw=600",
        f"New Generator.g {SITE} kw=60",
        "CalcVoltageBases",
    )
    with pytest.warns(LimitWarning, match="far"):
        results = GridController(dss, "Generator.g", objective="energy").run()
    assert results.p_kw.iloc[0].item() == pytest.approx(60, rel=1e-3)


@pytest.mark.parametrize("steps", [None, 10])
def test_a_high_voltage_before_the_transformer_costs_no_energy(steps):
    """Giving up everything would lower it by less than 0.0001 pu."""

    def curtailed(*script):
        dss = compiled(STREET, *script, NOON, "Vsource.source.pu=1.055")
        with pytest.warns(LimitWarning):
            results = GridController(dss, objective="energy", steps=steps).run()
        return results.curtailed_kw.to_numpy().sum()

    before = "New Line.mv bus1=sourcebus bus2=mv r1=0.1 x1=0.1", "CalcVoltageBases"
    assert curtailed(*before) == pytest.approx(curtailed(), rel=0.01)


def test_controls_that_do_not_come_to_rest_are_named():
    dss = compiled(STREET, REGULATOR, "RegControl.r.band=0.01", "Set MaxControlIter=2", NOON)
    with pytest.raises(ConvergenceError, match="controls still moved after MaxControlIter"):
        GridController(dss).run()


@pytest.mark.parametrize(
    ("response", "error", "message"),
    [
        (lambda p, q: 1 / 0, ZeroDivisionError, "division"),
        (lambda p, q: (p[1:], q), sofo.ArgumentError, "p_kw from response has shape"),
        (lambda p, q: (p, q * np.nan), sofo.ArgumentError, "q_kvar.*not finite for PVSystem.pv1"),
    ],
)
def test_a_response_that_fails_leaves_the_circuit_as_it_was(response, error, message):
    dss = compiled(STREET, NOON)
    with pytest.raises(error, match=message):
        GridController(dss, response=response).run()
    dss.Solution.Solve()
    assert voltages(dss) == pytest.approx(voltages(compiled(STREET, NOON, "Solve", twin=True)))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ("Set Mode=Dynamic", "must be Snap, Daily, Yearly or Duty"),
        ("Set ControlMode=Time", "ControlMode=Static"),
        ("New Line.e bus1=n4 bus2=n5", "other buses or branches"),
        ("New PVSystem.late bus1=n1", "other units"),
        ("SetkVBase bus=n2 kvln=0", "n2.1 has no voltage base"),
    ],
)
def test_a_circuit_that_cannot_be_run_is_refused(change, message):
    dss = compiled(STREET, "Solve")
    controller = GridController(dss)
    dss.Command(change)
    with pytest.raises(sofo.UsageError, match=message):
        controller.run()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"elements": ["pv1"]}, r"elements has \['pv1'\]"),
        ({"elements": []}, "no PVSystem"),
        ({"objective": "cheap"}, "objective is 'cheap'"),
        ({"weights": {"Load.h1": 2}}, "load.h1.*not steered"),
        ({"weights": {"PVSystem.pv1": 0}}, "above 0"),
        ({"reactive_weight": np.nan}, "reactive_weight"),
        ({"vm_pu": 1.05}, "vm_pu is 1.05"),
        ({"vm_pu": (1.05, 0.95)}, "vm_pu"),
        ({"vm_pu": (0.95, [1.05, 1.04])}, "three phases"),
        ({"buses": ["n9"]}, "n9"),
        ({"max_loading_percent": -5}, "max_loading_percent is -5"),
        ({"regulators": False}, "regulators is False"),
        ({"steps": 0}, "steps is 0"),
        ({"risk": 0.02}, "steps=1"),
        ({"risk": 0.7, "steps": 1}, "risk"),
        ({"sensitivity": "learnt"}, "steps=1"),
        ({"response": 0.9}, "response must be a function"),
        ({"settings": {"limits": (0, 1)}}, "limits.*sets itself"),
    ],
)
def test_bad_arguments_are_named(arguments, message):
    with pytest.raises(sofo.ArgumentError, match=message):
        GridController(compiled(STREET), **arguments)


def test_there_must_be_a_circuit():
    with pytest.raises(sofo.ArgumentError, match="dss must be opendssdirect"):
        GridController("feeder.dss")
    with pytest.raises(sofo.UsageError, match="no circuit"):
        GridController(compiled())
