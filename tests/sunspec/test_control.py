"""The closed loop. Asserts are on the site's true values, not on what the host believes."""

import numpy as np
import pytest

from .devices import PERIOD, Inverter

pytestmark = pytest.mark.long

RATINGS = 16000
NEAR = 0.02 * RATINGS
ROUNDING = 3  # Of the registers, in W


def is_at(limit, values, near=NEAR):
    return bool(np.all((limit - near < values) & (values <= limit + ROUNDING)))


def share_alike(site):
    """With levels, the controller stops within 1% of the least cost."""
    caps = np.array([inverter.cap for inverter in site.inverters])
    ratings = [inverter.rating for inverter in site.inverters]
    cuts = 100 - caps
    return np.average(cuts**2, weights=ratings) <= 1.011 * np.average(cuts, weights=ratings) ** 2


def set_sun(site, share):
    for inverter in site.inverters:
        inverter.sun = share


def test_a_start_takes_nothing_from_a_site_that_is_within_its_limit(make_site):
    site = make_site()
    set_sun(site, 0.613)
    site.start("--max-export 9000")
    assert site.run(10) == pytest.approx(0.613 * RATINGS - site.load)


def test_a_start_cuts_only_the_excess_and_shares_it_alike(make_site):
    site = make_site()
    site.start("--max-export 5000")
    assert site.run(1)[0] == pytest.approx(12000)
    assert is_at(5000, site.run(10))
    assert share_alike(site)
    assert list(site.step().caps) == [inverter.cap for inverter in site.inverters]


@pytest.mark.parametrize("ramp_seconds", [0, 15])
def test_a_load_drop_is_met_as_fast_as_the_inverters_can_ramp(make_site, ramp_seconds):
    site = make_site(ramp_seconds=ramp_seconds)
    site.load = 9000
    site.start("--max-export 0")
    assert is_at(0, site.run(20)[-5:])
    site.load = 1000
    export = site.run(60)
    ramp_steps = max(1, int(np.ceil(8000 / RATINGS * ramp_seconds / PERIOD)))
    assert export[0] > 7000
    assert export[ramp_steps:].max() <= ROUNDING
    assert "cannot be met" not in site.host.notices
    assert is_at(0, export[-5:])


@pytest.mark.parametrize("ramp_seconds", [0, 15])
def test_the_end_of_a_cloud_brings_no_export_and_the_power_returns(make_site, ramp_seconds):
    site = make_site(ramp_seconds=ramp_seconds)
    site.load = 10000
    site.start("--max-export 0")
    site.run(15)
    set_sun(site, 0.15)
    assert site.run(20) == pytest.approx(0.15 * RATINGS - site.load)
    set_sun(site, 1)
    export = site.run(20)
    assert export.max() <= ROUNDING
    assert is_at(0, export[12:])


def test_the_others_make_up_for_one_in_the_shade(make_site):
    site = make_site()
    site.load = 7000
    site.start("--max-export 0")
    site.run(10)
    site.inverters[0].sun = 0.1
    headroom = 0.05 * site.inverters[0].rating
    assert is_at(0, site.run(20)[12:], NEAR + headroom)
    site.inverters[0].sun = 1
    assert site.run(15).max() <= ROUNDING


def test_a_restless_load_is_over_the_limit_about_as_often_as_the_risk_allows(make_site):
    site = make_site(Inverter(701, 8000, -1))
    site.start("--max-export 0 --risk 0.05")
    random = np.random.default_rng(1)
    export = []
    for _ in range(400):
        site.load = random.normal(4000, 100)
        export.append(site.run(1)[0])
    assert np.mean(np.array(export[50:]) > 0) < 0.08
    assert np.mean(export[50:]) > -400


@pytest.mark.parametrize(("ohms", "volt_var"), [(0.3, False), (0.3, True), (0.9, False)])
def test_the_voltage_is_held_without_a_meter_or_the_lines_impedance(make_site, ohms, volt_var):
    site = make_site()
    site.meter_address = None
    site.load, site.source_volts, site.ohms = 1000, 243, ohms * (1 + 0.5j)
    for inverter in site.inverters:
        inverter.settings.QV_MODE_ENABLE = volt_var
    for _ in range(5):
        site.advance()
    assert site.volts > 247
    site.start("--max-voltage 246")
    for source_volts in [243, 245]:
        site.source_volts = source_volts
        volts = site.run(50, "volts")
        assert volts[20:].max() < 246.1
        assert volts[-5:].min() > 245.5
    site.source_volts = 225
    assert site.run(20)[-1] == pytest.approx(RATINGS - site.load, abs=ROUNDING)


def test_the_tighter_of_two_limits_rules(make_site):
    site = make_site()
    site.start("--max-export 6000 --max-voltage 246")
    assert is_at(6000, site.run(10)[-3:])
    site.source_volts = 245
    assert 245.5 < site.run(50, "volts")[-1] < 246.1


def test_inverters_that_answer_late(make_site):
    site = make_site()
    for inverter in site.inverters:
        inverter.settings.NP_SET_EXE_TIME = 3 * PERIOD
    site.load = 9000
    site.start("--max-export 0 --delay 3")
    assert is_at(0, site.run(30)[-5:])
    site.load = 8000
    export = site.run(50)
    assert export[4:].max() <= ROUNDING
    assert is_at(0, export[-5:])


@pytest.mark.parametrize("error", [-0.008, 0.02])
def test_inverters_that_miss_their_caps(make_site, error):
    site = make_site()
    for inverter in site.inverters:
        inverter.cap_error = error
    site.start("--max-export 0")
    assert is_at(0, site.run(40)[20:])
    site.load = 12000
    assert is_at(0, site.run(60)[-20:])
