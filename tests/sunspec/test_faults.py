"""Devices that leave, stall or refuse, and a host that dies."""

import math
import signal
import time

import numpy as np
import pytest

from .devices import PERIOD, Inverter
from .test_control import NEAR, ROUNDING, is_at, share_alike

pytestmark = pytest.mark.long


def step_until(site, condition):
    """With a short timeout, a busy machine may cost a healthy device a step now and then."""
    assert any(condition(site.step()) for _ in range(200))


def test_the_others_make_up_for_a_lost_inverter_until_it_returns(make_site):
    site = make_site()
    site.load = 8000
    host = site.start("--max-export 0 --revert 40")
    site.run(10)
    lost = site.inverters[1]
    site.ports[1].fault = "unplugged"
    assert is_at(0, site.run(5))
    site.load = 7000
    assert site.run(10)[1:].max() <= ROUNDING

    export = site.run(45)  # Its timer runs out, and it goes to full power.
    assert lost.watts == pytest.approx(lost.rating)
    assert np.sum(export > ROUNDING) == 1
    assert is_at(0, export[-3:])
    assert host.notices.count(f"{site.addresses[1]} is lost") == 1

    site.ports[1].fault = None
    export = site.run(20)
    assert export.max() <= ROUNDING
    assert is_at(0, export[-3:])
    assert share_alike(site)


def test_an_inverter_may_be_asleep_at_the_start(make_site):
    site = make_site()
    site.ports[0].fault, site.inverters[0].sun = "unplugged", 0
    site.start("--max-export 0")
    assert is_at(0, site.run(10)[1:])
    site.ports[0].fault, site.inverters[0].sun = None, 0.1
    site.run(3)
    site.inverters[0].sun = 1
    export = site.run(40)
    assert export.max() <= ROUNDING
    assert is_at(0, export[-3:])
    assert share_alike(site)


def test_a_trickling_reply_is_cut_off_at_the_deadline(make_site):
    site = make_site()
    host = site.start("--max-export 0 --timeout 0.5")
    step_until(site, lambda row: abs(row.export) < NEAR and np.isfinite(row.watts).all())
    port = site.ports[0]
    port.fault, port.pause = "trickling", 0.3  # Within libmodbus's usual 0.5 s for each byte
    # A host that waited for this reply would have a reading, after more than a minute.
    assert math.isnan(site.step().watts[0])
    site.load -= 1000
    step_until(site, lambda row: row.export <= ROUNDING)
    step_until(site, lambda _: port.trickled_bytes > 0)
    assert f"{port.address} is lost: Connection timed out" in host.notices
    port.fault = None
    step_until(site, lambda row: row.watts[0] > 0)


def test_a_silent_device_holds_up_no_other(make_site):
    site = make_site()
    site.ports[2].fault = "silent"
    host = site.start("--max-export 0 --timeout 0.5")
    step_until(site, lambda row: row.export <= ROUNDING)
    assert f"{site.addresses[2]} is lost: Connection timed out" in host.notices


def test_a_gateway_stalls_once_in_a_step_however_many_of_its_units_are_silent(make_site):
    site = make_site(*(Inverter(103, 3000) for _ in range(4)))
    gateway = site.network.serve({k + 1: each.unit for k, each in enumerate(site.inverters)})
    gateway.silent_units = {1, 2, 3}
    site.addresses = [f"{gateway.address}/{unit}" for unit in gateway.units]
    site.start("--dry-run --timeout 0.3")
    site.run(2)
    assert gateway.connections <= 3  # The host hangs up after each stall.
    step_until(site, lambda row: row.watts[3] == 3000)
    gateway.silent_units = set()
    step_until(site, lambda row: row.watts.sum() == 12000)


def test_a_slow_device_is_found_over_several_steps(make_site):
    site = make_site(Inverter(103, 5000))
    site.ports[0].fault = "slow"
    site.start("--dry-run --timeout 0.5")  # The walk takes 10 replies of 0.1 s or more.
    assert math.isnan(site.step().watts[0])
    step_until(site, lambda row: row.watts[0] == 5000)


def test_without_its_meter_the_site_holds_and_then_falls_back(make_site):
    site = make_site()
    host = site.start("--max-export 1600 --revert 20")
    before = site.run(10)[-1]
    site.meter_port.fault = "unplugged"
    held = site.run(int(20 / PERIOD))
    assert np.all((before - NEAR < held) & (held <= before + ROUNDING))
    assert "The export is unknown" in host.notices
    site.run(1)
    site.load = 0
    assert is_at(1600, site.run(5))
    site.load, site.meter_port.fault = 4000, None
    export = site.run(20)
    assert export.max() <= 1600 + ROUNDING
    assert is_at(1600, export[-3:])


def test_an_inverter_that_refuses_its_cap_is_part_of_the_load(make_site):
    site = make_site()
    site.load = 8000
    stubborn = site.inverters[1]
    stubborn.unit.refused = set(stubborn.controls.points)
    host = site.start("--max-export 0")
    assert is_at(0, site.run(15)[3:])
    assert host.notices.count("refuses its cap") == 1
    stubborn.unit.refused = set()
    assert is_at(0, site.run(15)[-3:])
    assert stubborn.cap < 55
    assert stubborn.unit.writes[0] == ("WMaxLimPct_RvrtTms", 60)


def test_a_limit_that_cannot_be_met_is_told(make_site):
    site = make_site()
    site.inverters[0].unit.refused = {"WMaxLimPct"}
    host = site.start("--max-export 0")
    assert site.run(8)[-1] == pytest.approx(site.inverters[0].rating - site.load)
    assert "The export limit can be met" not in host.notices
    site.load = 10000
    assert is_at(0, site.run(10)[-3:])
    assert host.notices.count("The export limit cannot be met") == 1
    assert host.notices.count("The export limit can be met") == 1


def test_the_timer_is_set_before_any_cap_and_again_after_a_restart(make_site):
    site = make_site()
    site.start("--max-export 4000")
    site.run(5)
    new, old, _ = site.inverters
    assert new.unit.writes[:3] == [
        ("WMaxLimPctRvrt", 25),
        ("WMaxLimPctEnaRvrt", 1),
        ("WMaxLimPctRvrtTms", 60),
    ]
    assert old.unit.writes[:2] == [("WMaxLimPct_RvrtTms", 60), ("WMaxLimPct_WinTms", 0)]
    assert [name for name, _ in old.unit.writes[2:]] == ["WMaxLimPct", "WMaxLim_Ena"] * 5
    old.restart()
    site.run(1)
    assert (old.revert_seconds.value, old.enabled.value) == (60, 1)


@pytest.mark.parametrize(("flags", "fallback"), [("", 25), ("--fallback 100", 100)])
def test_when_the_host_dies_the_caps_last_until_their_timers_end(make_site, flags, fallback):
    site = make_site()
    host = site.start(f"--max-export 4000 --revert 10 {flags}")
    before = site.run(5)[-1]
    host.process.kill()
    for _ in range(int(10 / PERIOD)):
        site.advance()
        assert site.export == pytest.approx(before, abs=NEAR)
    site.advance()
    assert [inverter.cap for inverter in site.inverters] == [fallback, 100, 100]


@pytest.mark.parametrize(("lack", "end"), [("not implemented", "input"), ("refused", "output")])
def test_an_inverter_without_a_timer_gets_its_fallback_at_the_end(make_site, lack, end):
    site = make_site()
    _, timerless, other = site.inverters
    if lack == "refused":
        timerless.unit.refused = {"WMaxLimPct_RvrtTms"}
    else:
        timerless.revert_seconds.value = None
    host = site.start("--max-export 4000")
    assert is_at(4000, site.run(5)[1:])
    assert host.notices.count("does not take WMaxLimPct_RvrtTms") == 1
    if end == "output":  # As in `sunspec-host | head`
        host.output.close()
        print(file=host.input, flush=True)
        host.process.wait()
    assert host.stop() == 0
    assert timerless.cap == 25
    assert other.cap > 45


def test_a_restart_resumes_with_the_margin_that_was_learnt(make_site, tmp_path):
    flags = "--max-export 0 --risk 0.05 --checkpoint"

    def run(checkpoint, after_kill=None):
        site = make_site(Inverter(701, 8000, -1))
        site.start(flags, tmp_path / checkpoint)
        random = np.random.default_rng(2)
        for step in range(61):
            if step == 60 and after_kill:
                site.host.process.kill()
                site.start(flags, tmp_path / after_kill)
            site.load = random.normal(4000, 200)
            row = site.step()
        return row

    unbroken, resumed, fresh = run("a"), run("b", after_kill="b"), run("c", after_kill="d")
    assert (unbroken.step, resumed.step, fresh.step) == (61, 61, 1)
    assert resumed.caps[0] == pytest.approx(unbroken.caps[0], abs=0.2)
    assert fresh.caps[0] > unbroken.caps[0] + 2


def test_an_old_checkpoint_does_not_bring_back_its_caps(make_site, tmp_path):
    site = make_site()
    site.load = 500
    site.start("--max-export 0 --checkpoint", tmp_path / "state")
    site.run(5)
    assert site.host.stop() == 0
    site.load = 20000
    for inverter in site.inverters:
        inverter.restart()
    site.start("--max-export 0 --checkpoint", tmp_path / "state")
    assert site.step().step == 6
    assert site.run(3) == pytest.approx(-4000)


@pytest.mark.parametrize("content", [b"", b"Not a checkpoint, but somebody's notes. " * 99, None])
def test_a_checkpoint_that_cannot_be_used_stops_the_start(make_site, tmp_path, content):
    site = make_site(Inverter(103, 5000))
    path = tmp_path / ("missing/state" if content is None else "state")
    if content is not None:
        path.write_bytes(content)
    host = site.start("--max-export 0 --checkpoint", path)
    assert host.process.wait() == 1
    assert host.notices.startswith(f"{path}: ")
    assert content is None or "to start afresh" in host.notices
    assert site.ports[0].connections == 0
    assert content is None or path.read_bytes() == content


def test_by_the_clock_steps_keep_their_distance_until_a_signal(make_site, tmp_path):
    site = make_site()
    started = time.monotonic()
    flags = "--max-export 0 --period 0.05 --checkpoint"
    host = site.start(flags, tmp_path / "state", lockstep=False)
    assert [host.read_row().step for _ in range(11)] == list(range(1, 12))
    assert time.monotonic() - started >= 0.5
    host.process.send_signal(signal.SIGTERM)
    last = 11 + len(host.output.readlines())
    assert host.process.wait() == 0
    assert site.start(flags, tmp_path / "state").step().step == last + 1
