"""Finding the models, and what their registers mean."""

import math
import re

import pytest
from sunspec2.device import Model

from .devices import Inverter, Meter, common, model

pytestmark = pytest.mark.long


def test_every_point_is_where_the_model_files_put_it(source_dir):
    source = (source_dir / "examples/sunspec/models.c").read_text()
    tables = dict(re.findall(r"(?s)struct point (\w+)\[N_QUANTITIES\] = (.*?);", source))
    listed = re.findall(r"\{(\d+), [A-Z]+, (\w+)\}", source)
    expected = {101, 102, 103, 120, 121, 123, 201, 202, 203, 701, 702, 704}
    assert {int(number) for number, _ in listed} == expected
    for number, table in listed:
        points = Model(int(number)).points
        rows = re.findall(r'\{"(\w+)", (\w+), (\d+), (\d+)\}', tables[table])
        assert len(rows) == tables[table].count("] =") > 0
        for name, kind, offset, scale_offset in rows:
            point = points[name]
            assert (kind.lower(), int(offset)) == (point.pdef["type"], point.offset), name
            assert int(scale_offset) == (points[point.sf].offset if point.sf else 0), name


@pytest.mark.parametrize(
    ("inverter_model", "meter_model", "positive", "base"),
    [
        (101, 201, "import", 40000),
        (102, 202, "export", 0),
        (103, 203, "import", 50000),
        (701, 203, "export", 40000),
    ],
)
def test_a_dry_run_reads_each_model_and_writes_nothing(
    make_site, tmp_path, inverter_model, meter_model, positive, base
):
    inverter = Inverter(inverter_model, 3000)
    inverter.unit.base = base
    inverter.unit.models.insert(1, model(122))  # Of no use to the host
    site = make_site(inverter, meter=Meter(meter_model, positive))
    host = site.start("--dry-run --max-export 0 --checkpoint", tmp_path / "state")
    assert host.header == "step,export_w,highest_v,power1_w,cap1_percent"
    assert f"is Acme Sun 0042: 3000 W in steps of 1%, models {inverter_model}," in host.notices
    assert f"is Acme Meter 0042: a meter, model {meter_model}" in host.notices

    site.load = 1210
    for _ in range(3):
        row = site.step()
        assert (row.export, row.watts[0], row.caps[0]) == (1790, 3000, 40)
        assert row.volts == pytest.approx(site.volts, abs=0.051)
    site.load = 5000
    assert site.step().export == -2000
    assert host.stop() == 0
    assert inverter.unit.writes == site.meter.unit.writes == []
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(("number", "scale"), [(103, 2), (701, 1)])
def test_a_scale_factor_may_change_between_steps(make_site, number, scale):
    inverter = Inverter(number, 3000)
    site = make_site(inverter)
    site.start("--dry-run")
    assert site.step().watts[0] == 3000
    inverter.measures.W_SF.value = scale
    assert site.step().watts[0] == 3000
    assert inverter.measures.W.value == 3000 / 10**scale


def test_not_implemented_is_no_reading(make_site):
    old, new = Inverter(103, 3000), Inverter(701, 3000)
    site = make_site(old, new)
    host = site.start("--dry-run")
    for device, names in [(old.measures, old.phases), (new.measures, new.phases)]:
        for name in ["W", *names]:
            device.points[name].value = None
    site.meter.model.PhVphC.value = None
    row = host.step()
    assert math.isnan(row.watts[0])
    assert math.isnan(row.watts[1])
    assert row.volts == pytest.approx(site.volts - 1, abs=0.01)

    for name in ["W", *site.meter.phases]:
        site.meter.model.points[name].value = None
    assert site.meter.model.PhVphA.get_mb() == b"\x80\x00"  # Not -327.68 V
    row = host.step()
    assert math.isnan(row.export)
    assert math.isnan(row.volts)

    old.unit.overrides = {(103, "PhVphA"): 0x8000, (103, "PhVphB"): 0}  # Nor 327.68 V, nor 0
    assert math.isnan(host.step().volts)


@pytest.mark.parametrize("raw", [0x8000, 11, 0x10000 - 11])
def test_a_value_without_a_scale_factor_is_no_reading(make_site, raw):
    site = make_site(Inverter(103, 3000))
    site.start("--dry-run")
    site.meter.unit.overrides = {(203, "W_SF"): raw}
    assert math.isnan(site.step().export)


def test_the_successors_come_first_where_they_are_implemented(make_site):
    both, hollow = Inverter(701, 8000), Inverter(103, 5000)
    both.unit.models[1:1] = [
        model(103, W_SF=0, W=1),
        model(120, WRtg_SF=0, WRtg=1),
        model(123, WMaxLimPct_SF=0, WMaxLimPct=100, WMaxLim_Ena=0),
    ]
    hollow.unit.models += [model(701), model(702), model(704)]
    notices = make_site(both, hollow).start("--dry-run").notices
    assert "8000 W in steps of 1%, models 701, 702 and 704" in notices
    assert "5000 W in steps of 1%, models 103, 120 and 123" in notices


def test_a_cap_is_a_share_of_the_power_that_the_installer_has_set(make_site):
    old, new = Inverter(103, 4000), Inverter(701, 6000)
    old.unit[120].WRtg.cvalue = new.unit[702].WMaxRtg.cvalue = 10000
    old.unit.models.append(model(121, WMax_SF=1, WMax=4000))
    new.unit[702].WMax.cvalue = 6000
    site = make_site(old, new)
    site.start("--max-export 1010")
    assert list(site.step().caps) == [50, 50]
    assert site.run(1)[0] == pytest.approx(1000, abs=1)


@pytest.mark.parametrize("ending", [[0, 0], []])
def test_a_map_need_not_have_the_end_model(make_site, ending):
    inverter = Inverter(103, 5000)
    inverter.unit.ending = ending
    site = make_site(inverter)
    site.start("--dry-run")
    assert site.step().watts[0] == 5000


@pytest.mark.parametrize("base", [0, 50000])
def test_a_device_may_hang_up_at_the_wrong_base(make_site, base):
    inverter = Inverter(103, 5000)
    inverter.unit.base = base
    site = make_site(inverter)
    site.ports[0].hangs_up_on_errors = True
    site.start("--dry-run")
    site.run(2)
    assert site.step().watts[0] == 5000


@pytest.mark.parametrize("function", [6, 16])
def test_a_device_may_know_only_one_way_to_write(make_site, function):
    inverter = Inverter(103, 5000)
    inverter.unit.functions = {3, function}
    make_site(inverter).start("--max-export 0").step()
    assert (inverter.cap, inverter.revert_seconds.value) == (80, 60)


def test_devices_behind_one_port_share_a_connection(make_site):
    first, second = Inverter(103, 5000), Inverter(701, 3000)
    site = make_site(first, second)
    first.unit.models += site.meter.unit.models
    port = site.network.serve({1: first.unit, 126: second.unit})
    site.addresses = [port.address, f"{port.address}/126"]
    site.meter_address = f"{port.address}/1"
    host = site.start("--max-export 0")
    assert -160 < site.run(10)[-1] <= 0
    assert port.connections == 1
    assert f"{port.address} is Acme Sun" in host.notices
    assert f"{port.address}/1 is Acme Meter" in host.notices


@pytest.mark.parametrize(
    ("damage", "notice"),
    [
        (lambda unit: setattr(unit, "marker", b"Moon"), "has no SunSpec marker"),
        (lambda unit: unit.models.__setitem__(1, model(113)), "has no power in model 101"),
        (lambda unit: unit.models.pop(2), "has no rating in model 120"),
        (lambda unit: unit.overrides.update({(120, "WRtg"): 0}), "has no rating"),
        (lambda unit: unit.overrides.update({(123, "WMaxLimPct_SF"): 0x8000}), "has no cap"),
        (lambda unit: unit.overrides.update({(123, "L"): 10}), "has no cap"),
        (lambda unit: unit.overrides.update({(1, "L"): 0xFFFF}), "has no power"),
    ],
)
def test_a_device_that_is_of_no_use_is_named_once_and_left_alone(make_site, damage, notice):
    useless, good = Inverter(103, 3000), Inverter(701, 8000)
    damage(useless.unit)
    site = make_site(useless, good)
    host = site.start("--max-export 0")
    assert -160 < site.run(5)[-1] <= 0
    assert host.notices.count(f"{site.addresses[0]} {notice}") == 1
    assert useless.unit.writes == []


def test_nothing_is_written_where_a_model_used_to_be(make_site):
    inverter = Inverter(103, 8000)
    site = make_site(inverter)
    host = site.start("--max-export 0")
    site.run(3)
    inverter.unit.models.insert(3, model(121, WMax_SF=0, WMax=8000, VMinMax_SF=0, VMax=253))
    site.load = 2000
    assert -160 < site.run(5)[-1] <= 0
    assert "its models have moved" in host.notices
    assert inverter.unit[121].VMax.value == 253


def test_a_name_cannot_reach_the_terminal(make_site):
    inverter = Inverter(103, 5000)
    inverter.unit.models[0] = common("\x1b[2J" + "x" * 28)
    assert f"is Acme ?[2J{'x' * 28} 0042:" in make_site(inverter).start("--dry-run").notices
