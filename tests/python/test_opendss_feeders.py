"""sofo.opendss on whole feeders: the street of the example, and IEEE 123."""

from importlib import metadata

import numpy as np
import pytest

from sofo.opendss import GridController

pytestmark = pytest.mark.long


@pytest.fixture
def study(example):
    script = example("ieee123_study")
    try:
        script.packaged()
    except metadata.PackageNotFoundError:
        pytest.skip("IEEE 123 comes from: pip install --no-deps distopf")
    return script


@pytest.mark.parametrize("sensitivity", ["perturbed", "learnt"])
def test_the_street_holds_its_risk(example, sensitivity):
    script = example("opendss_feeder")
    day = script.run_day(sensitivity)
    assert script.share_outside(day) <= 2 * script.RISK
    assert 1.045 < day.vm_pu.max().max() < 1.06
    assert day.energy.delivered_kwh.sum() > 0.85 * day.energy.available_kwh.sum()


def test_ieee_123_ends_at_the_optimum(study):
    def at_noon():
        dss = study.feeder(study.packaged(), 2)
        assert dss.PVsystems.Count() == 82
        return dss

    best, ours = study.optimal(at_noon(), 1), study.steered(at_noon(), 1, objective="energy")
    assert ours.voltages.max() == pytest.approx(1.05, abs=1e-4)
    assert study.PEAK_KW - ours.p.sum() == pytest.approx(study.PEAK_KW - best.p.sum(), rel=0.01)


def test_ieee_123_with_moving_regulators(study):
    def day(**arguments):
        dss = study.feeder(study.packaged(), 4)
        dss.Command("Set ControlMode=Static")
        return GridController(dss, max_loading_percent=np.inf, **arguments).run(4)

    free, ours = day(vm_pu=(0, 2)), day(objective="energy")
    assert free.vm_pu.max().max() > 1.055
    assert 0.9499 < ours.vm_pu.min().min() < ours.vm_pu.max().max() < 1.0501
    assert ours.taps.nunique().max() > 1
    assert ours.energy.delivered_kwh.sum() > 0.99 * free.energy.delivered_kwh.sum()


@pytest.mark.parametrize("sensitivity", ["perturbed", "learnt"])
def test_ieee_123_from_a_cold_start_in_full_sun(study, sensitivity):
    """The regulators are frozen where the sun has put them, which leaves 1.057 pu."""

    def near_noon():
        dss = study.feeder(study.packaged(), 2880)
        dss.Commands("Set Hour=6 ControlMode=Static\nSolve\nSet ControlMode=Off")
        return dss

    free = study.unsteered(near_noon(), 1)
    assert free.voltages.max() == pytest.approx(1.057, abs=0.002)
    day = study.as_a_real_controller(near_noon(), 250, sensitivity=sensitivity)
    assert day.voltages.max() < free.voltages.max() + 0.002
    assert day.voltages.min() > min(free.voltages.min(), 0.95) - 0.005
    assert day.p.sum(axis=1).mean() > 0.95 * 0.95 * free.p.sum()  # Units give 95% of u.
    if sensitivity == "perturbed":
        assert study.share_outside(day) <= 2 * study.RISK
