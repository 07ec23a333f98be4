"""Each class of element is steered, handed back as it was, or refused."""

import numpy as np
import pytest
from circuits import NOON, STREET, compiled, one_line

import sofo
from sofo.opendss import GridController, LimitWarning

pytestmark = pytest.mark.long

SITE = f"bus1=b kv={3**0.5} vminpu=0.5 vmaxpu=1.5"
PV = f"PVSystem.u {SITE} pmpp=600 kva=600 kvarmax=600 kvarmaxabs=600 daily=s"
GENERATOR = f"Generator.u {SITE} kw=600 pf=1 daily=s"
STORAGE = (
    f"Storage.u {SITE} kwrated=600 kva=600 kvarmax=600 kvarmaxabs=600 kwhrated=9000 %stored=80"
)
DAY = "Set Mode=Daily Number=4"
CURVE = "New XYCurve.c npts=2 xarray=[0 2] yarray=[0.9 1]"
MODEL = f"New {PV.replace('.u', '.model')} kvar=40 enabled=no"

UNITS = [
    PV,
    f"{PV} pf=-0.95 %pmpp=80",
    f"{PV} kvar=50 wattpriority=yes varfollowinverter=yes",
    f"{PV} kvar=50 pfpriority=yes",
    "PVSystem.u like=model enabled=yes bus1=b",
    f"{PV} conn=delta irradiance=0.9 effcurve=c",
    GENERATOR,
    f"{GENERATOR} pf=0.9 model=7",
    f"{GENERATOR} kvar=-30 kva=700 maxkvar=100 minkvar=-50",
    f"{GENERATOR} status=fixed",
    f"{STORAGE} state=discharging %discharge=90 pf=0.98",
    f"{STORAGE} dispmode=follow daily=s",
    f"{STORAGE} dispmode=external kw=600 kvar=20 wattpriority=yes",
    f"{STORAGE} daily=s dischargetrigger=0.7 chargetrigger=0.1",
]


def powers_of_a_day(dss, name):
    dss.Commands(f"{DAY}\nSet Number=1")
    powers = []
    for _ in range(4):
        dss.Solution.Solve()
        dss.Circuit.SetActiveElement(name)
        powers.append(dss.CktElement.TotalPowers())
    return -np.array(powers)


@pytest.mark.parametrize("unit", UNITS)
def test_a_unit_is_steered_and_handed_back(unit):
    name = unit.split()[0]
    dss = one_line(CURVE, MODEL, f"New {unit}", "Set GenMult=0.9", DAY)
    alone = powers_of_a_day(
        one_line(CURVE, MODEL, f"New {unit}", "Set GenMult=0.9", twin=True), name
    )
    results = GridController(dss).run()

    assert results.available_kw[name].to_numpy() == pytest.approx(alone[:, 0], abs=0.01)
    # 1.05 pu drives 100 A through 0.5 ohms, on each of three phases. Q hardly moves it.
    assert results.p_kw[name].to_numpy() == pytest.approx(
        alone[:, 0].clip(-285, 315), rel=0.03, abs=0.01
    )
    assert results.vm_pu.max().max() == pytest.approx(1.05, abs=1e-4)

    dss.Commands("BatchEdit Storage..* %stored=80")
    assert powers_of_a_day(dss, name) == pytest.approx(alone, abs=0.01)


def test_edits_between_runs_count():
    dss = one_line(f"New {GENERATOR}", f"New {PV} enabled=no")
    controller = GridController(dss)
    assert controller.run().curtailed_kw.to_numpy()[0] == pytest.approx([0, 285], abs=1)
    dss.Commands("Generator.u.kw=100\nPVSystem.u.enabled=yes\nPVSystem.u.irradiance=0.25")
    assert controller.run().p_kw.to_numpy()[0] == pytest.approx([150, 100], abs=0.1)
    dss.Commands("Line.l.normamps=50")
    assert controller.run().loading_percent.max().max() == pytest.approx(100, abs=0.1)
    assert len(controller.results) == 3


@pytest.mark.parametrize(
    ("edit", "name", "least_kvar"),
    [
        ("PVSystem.pv2.kvarmaxabs=0.5", "PVSystem.pv2", -0.5),
        ("Storage.battery.kvarmaxabs=0.25", "Storage.battery", -0.25),
        ("Edit Generator.mill bus1=n3.1 maxkvar=1 minkvar=-0.75", "Generator.mill", -0.75),
    ],
)
def test_reactive_bounds(edit, name, least_kvar):
    controller = GridController(compiled(STREET, edit, NOON))
    assert controller.run(2).q_kvar[name].to_numpy() == pytest.approx(least_kvar, abs=1e-3)


def test_an_inverter_that_is_off_gives_no_kvar():
    night = "BatchEdit PVSystem..* %cutin=20 %cutout=20\nPVSystem.pv4.varfollowinverter=yes"
    dss = compiled(STREET, night, "Set Mode=Daily LoadMult=2")
    results = GridController(dss, "PVSystem", vm_pu=(0.987, 1.1), max_loading_percent=200).run(1)
    assert results.q_kvar["PVSystem.pv2"].abs().item() > 0.1
    assert results.q_kvar["PVSystem.pv4"].item() == 0
    assert results.vm_pu.min().min() == pytest.approx(0.987, abs=1e-4)


def test_a_storage_takes_the_surplus_until_it_is_full():
    battery = f"New {STORAGE} kwhrated=500 %stored=20 %idlingkw=0 %effcharge=80"
    no_kvar = "Edit PVSystem.u kvarmax=0 kvarmaxabs=0\nEdit Storage.u kvarmax=0 kvarmaxabs=0"
    dss = one_line(f"New {PV}", battery, "LoadShape.s.mult=[1 1 1 1]", no_kvar, DAY)
    results = GridController(dss, objective="energy").run(3)
    # 285 kW are too much. Of 400 kWh of room, the first hour fills 228.
    assert results.p_kw["Storage.u"].to_numpy() == pytest.approx([-285, -215, 0], abs=1)
    assert results.soc_percent["Storage.u"].to_numpy() == pytest.approx([65.6, 100, 100], abs=0.2)
    assert results.curtailed_kw["PVSystem.u"].to_numpy() == pytest.approx([0, 70, 285], abs=1)
    assert results.energy.curtailed_kwh.to_numpy() == pytest.approx([355, 0], abs=2)


def test_a_storage_carries_a_load_down_to_its_reserve():
    load = f"New Load.l {SITE} kw=400 pf=1 vminpu=0.5"
    dss = one_line(load, f"New {STORAGE} kwhrated=1000 %stored=40 %idlingkw=0.5", DAY)
    with pytest.warns(LimitWarning, match=r"b\.1 \(0\.92\d+ for 0\.95 at hour 3\)"):
        results = GridController(dss).run(3)
    # The line brings 285 kW at 0.95 pu. 200 kWh give 180 at 90%, less 3 kW of idling.
    assert results.p_kw["Storage.u"].to_numpy() == pytest.approx([115, 59, -3], abs=1)
    assert results.soc_percent["Storage.u"].to_numpy()[1:] == pytest.approx(20, abs=0.01)


def test_only_the_chosen_elements_are_steered():
    controller = GridController(compiled(STREET, NOON), ["pvsystem.PV2", "Generator"])
    assert controller.elements == ("PVSystem.pv2", "Generator.mill")


@pytest.mark.parametrize(
    ("script", "message"),
    [
        (f"New {GENERATOR} model=3", "Generator.u has Model=3"),
        (f"New {GENERATOR} dispvalue=0.5", "DispValue"),
        (f"New {GENERATOR} usefuel=yes", "UseFuel"),
        (f"New {PV} model=2", "PVSystem.u has Model=2"),
        (f"New {PV} %pminnovars=10", "%PMinNoVars=10"),
        (f"New {PV} controlmode=gfm", "ControlMode=GFM"),
        (f"New {STORAGE} dispmode=price", "DispMode=Price"),
        (f"New {STORAGE} effcurve=c", "EffCurve=c"),
        (f"New {PV}\nNew InvControl.i vvc_curve1=c", "InvControl.i commands PVSystem.u"),
        (f"New {PV}\nNew ExpControl.e", "ExpControl.e commands PVSystem.u"),
        (f"New {STORAGE}\nNew StorageController.s element=line.l", "s commands Storage.u"),
        (f"New {GENERATOR}\nNew GenDispatcher.g element=line.l", "g commands Generator.u"),
    ],
)
def test_what_is_not_honoured_is_refused_unless_it_is_left_out(script, message):
    dss = one_line(CURVE, script)
    with pytest.raises(sofo.UsageError, match=message):
        GridController(dss)
    other = "Generator" if "PVSystem" in script else "PVSystem"
    dss.Command(f"New {other}.other {SITE}")
    assert GridController(dss, other).elements == (f"{other}.other",)
