"""The closed loop of examples/home, against a dispatch that knows the sun, load and charge."""

import csv
import itertools
import os
import subprocess
import unittest

HOURS = 5 / 3600
VOLTS, FUSE, BATTERY_WATTS, BATTERY_WH = 230, 5750, 3500, 10000
DWELL_STEPS = 60
WANTED_WH = {"van_a": 30000, "car_a": 15000}


def run(*arguments, data):
    environment = os.environ | {"SOFO_DATA_DIR": data}
    command = [os.environ["SOFO_HOME"], *arguments]
    return subprocess.run(command, env=environment, capture_output=True, text=True, check=False)


def columns(text):
    header, *rows = csv.reader(text.splitlines())
    return {name: [float(row[k]) for row in rows] for k, name in enumerate(header)}


def kwh(watts):
    return sum(watts) * HOURS / 1000


def all_knowing_dispatch(day):
    """The same priorities with no delay, margin, levels or dwell: kWh of PV, and into vehicles."""
    stored, left, pv = 2000, dict(WANTED_WH), []
    for hour, sun, load in zip(day["hour"], day["sun_w"], day["load_w"], strict=True):
        most_out = min(BATTERY_WATTS, stored / HOURS)
        most_in = min(BATTERY_WATTS, (BATTERY_WH - stored) / HOURS)
        spare = sun - load + (FUSE + most_out if hour > 18 else -most_in)
        for vehicle in ["car_a", "van_a"] if hour > 18 else ["van_a"]:
            watts = max(0, min(spare, 16 * VOLTS, left[vehicle] / HOURS))
            spare, load = spare - watts, load + watts
            left[vehicle] -= watts * HOURS
        discharge = max(-most_in, min(most_out, load - sun))
        stored -= discharge * HOURS
        pv.append(min(sun, load - discharge))
    return kwh(pv), (sum(WANTED_WH.values()) - sum(left.values())) / 1000


def spells(flags, of):
    return [len(list(steps)) for flag, steps in itertools.groupby(flags) if flag == of]


def over_the_fuse(day):
    """The household alone may exceed it. Then nothing may be added."""
    pairs = zip(day["import_w"], day["load_w"], strict=True)
    return [watts > max(FUSE, load) + 1 for watts, load in pairs]


def figures(day):
    best_pv, best_charged = all_knowing_dispatch(day)
    return {
        "exported kWh": kwh(max(0, -watts) for watts in day["import_w"]),
        "exporting share": sum(watts < -1 for watts in day["import_w"]) / len(day["hour"]),
        "over the fuse share": sum(over_the_fuse(day)) / len(day["hour"]),
        "PV kWh": kwh(day["pv_w"]),
        "best PV kWh": best_pv,
        "charged kWh": VOLTS * kwh(day["van_a"] + day["car_a"]),
        "best charged kWh": best_charged,
    }


class Home(unittest.TestCase):
    def check_day(self, *arguments, data):
        done = run(*arguments, data=data)
        assert done.returncode == 0, done.stderr
        day = columns(done.stdout)
        found = figures(day)
        print(done.stderr, {name: round(value, 4) for name, value in found.items()})
        assert len(day["hour"]) == 24 * 720

        assert found["exported kWh"] < 0.001 * found["PV kWh"]
        assert found["exporting share"] < 0.02  # Twice the risk
        assert found["over the fuse share"] < 0.01
        assert max(spells(over_the_fuse(day), of=True), default=0) <= 3
        assert found["PV kWh"] > 0.95 * found["best PV kWh"]
        assert found["charged kWh"] > 0.9 * found["best charged kWh"]

        for vehicle in WANTED_WH:
            assert set(day[vehicle]) <= {0, *range(6, 17)}
            charging = [amperes > 0 for amperes in day[vehicle]]
            # The day cuts the first and the last pause. A limit, or a full vehicle, may cut a run.
            assert min(spells(charging, of=False)[1:-1], default=DWELL_STEPS) >= DWELL_STEPS
            runs = spells(charging, of=True)[:-1]
            assert sum(steps < DWELL_STEPS for steps in runs) <= 1 + len(runs) / 10, runs
        return day, done.stderr

    def check_battery_cycle(self, day):
        """Neither being empty nor being full may lock it."""
        states = (
            "empty" if wh < 1 else "full" if wh > BATTERY_WH - 1 else "" for wh in day["battery_wh"]
        )
        visited = [state for state, _ in itertools.groupby(filter(None, states))]
        assert visited == ["empty", "full", "empty"]

    def test_a_synthetic_day(self):
        day, notice = self.check_day(data="")
        assert "synthetic" in notice
        self.check_battery_cycle(day)

    @unittest.skipUnless(os.environ.get("SOFO_DATA_DIR"), "SOFO_DATA_DIR is not set")
    def test_measured_days(self):
        data = os.environ["SOFO_DATA_DIR"]
        day, notice = self.check_day(data=data)
        assert "NREL" in notice
        self.check_battery_cycle(day)
        assert sum(watts > 0.9 * FUSE for watts in day["import_w"]) * HOURS > 0.5  # The fuse binds.
        for arguments in [
            ("2019-03-15", "apt16"),
            ("2019-03-13", "apt10"),
            ("2019-03-11", "apt15"),
        ]:
            with self.subTest(arguments):
                self.check_day(*arguments, data=data)

    def test_missing_data_is_named(self):
        done = run(data=os.path.dirname(__file__))
        assert (done.returncode, done.stdout) == (1, "")
        assert "nrel-irradiance.csv" in done.stderr


if __name__ == "__main__":
    unittest.main(verbosity=2)
