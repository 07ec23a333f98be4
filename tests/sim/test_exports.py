"""The files in exports/: the shapes of real exports, with made-up values."""

import json
import unittest
from pathlib import Path

from tool import InFolder, assert_close, call, output, refusal, run, traced

EXPORTS = Path(__file__).parent / "exports"
PLAIN = "--controller none --period 600"
EVENING = [2.3 if 17 <= hour <= 20 else 0.3 for hour in range(24)]


def sun(name, flags=""):
    """The column's name, and the available kW for every ten minutes."""
    result, trace = traced(f"{PLAIN} {flags} --pv", EXPORTS / name)
    return result["scenario"]["pv_column"], trace["available_kw"]


def peak_time(available):
    return "{:02}:{:02}".format(*divmod(10 * available.index(max(available)), 60))


def notices(flags, name):
    done = call(f"run {PLAIN} {flags}", EXPORTS / name)
    assert done.returncode == 0, done.stderr
    return done.stderr.decode()


def load_columns(name, flags=""):
    return run(f"{PLAIN} {flags} --loads", EXPORTS / name)["scenario"]["load_columns"]


def inspected(name):
    return json.loads(output("inspect --json", EXPORTS / name))


class Exports(InFolder):
    def test_a_row_for_each_day_is_one_profile(self):
        for name in ["day-per-row.csv", "day-per-row-compact-dates.csv"]:
            assert len(load_columns(name)) == 1
            assert sun(name, "--as-metered pv")[1][::6] == EVENING
            assert sun(name, "--as-metered pv --pv-day 2024-06-02")[1][0] == 0.4

    def test_the_sun_is_the_right_column_at_the_right_time(self):
        for name, column, time in [
            ("nsrdb.csv", "GHI", "12:00"),
            ("two-clocks.csv", "electricity", "12:00"),
            ("pvwatts.csv", "AC System Output (W)", "12:00"),
            ("pvgis.csv", "P", "12:10"),
            ("intervals.csv", "Actual Total Load [MW]", "12:00"),
            ("weather.epw", "GHI (W/m2)", "12:00"),
            ("two-sensors.csv", "sensor.pv_power", "12:00"),
            ("unavailable.csv", "state", "12:00"),
            ("register.csv", "Import kWh", "12:00"),
            ("header-rows.csv", "Metering.TotWhOut", "12:00"),
            ("blocks.csv", "Usage Received(kWh)", "12:00"),
        ]:
            found, available = sun(name)
            assert (found, peak_time(available)) == (column, time), name

    def test_days_without_a_year(self):
        assert inspected("pvwatts.csv")["days"] == 3
        for day in ["01-02", "2023-01-02", "2"]:
            result, trace = traced(f"{PLAIN} --pv-day {day} --pv", EXPORTS / "pvwatts.csv")
            assert result["scenario"]["pv_day"] == "01-02"
            assert peak_time(trace["available_kw"]) == "12:00"
        assert "01-01 to 01-03" in refusal("run --pv-day 4 --pv", EXPORTS / "pvwatts.csv")

    def test_a_counter_is_differenced(self):
        available = sun("register.csv", "--as-metered pv")[1]
        assert available[0] == available[-1] == 0
        assert_close(sum(available[::6]), 6.834, absolute=1e-6)
        assert "counter" in notices("--pv", "register.csv")

    def test_a_counter_gives_the_power_that_is_logged_beside_it(self):
        names = [column["name"] for column in inspected("header-rows.csv")["columns"]]
        assert names == ["Metering.TotWhOut", "GridMs.TotW (Avg)"]
        counted, logged = (sun("header-rows.csv", f"--as-metered pv --pv-column {k}") for k in "12")
        assert counted[1] == logged[1]
        assert max(logged[1]) == 0.9

    def test_energy_becomes_power(self):
        assert max(sun("kwh.csv", "--as-metered pv")[1]) == 90
        assert "energy for each interval" in notices("--as-metered pv --pv", "kwh.csv")

    def test_only_loads_drive_the_buses(self):
        assert load_columns("meter-id.csv") == ["Usage"]
        assert load_columns("q-and-p.csv") == ["A_pload"]
        assert load_columns("blocks.csv") == ["Usage Delivered(kWh)"]
        assert "'Meter Id' is no load" in notices("--loads", "meter-id.csv")
        rows = [f"2024-06-13 {hour}:00,{kw}" for hour, kw in enumerate(EVENING)]
        plain = self.write("plain.csv", "\n".join(["time,Usage", *rows]))
        assert (
            traced("--period 600 --loads", EXPORTS / "meter-id.csv")[1]
            == (traced("--period 600 --loads", plain)[1])
        )

    def test_load_columns_are_named_and_can_be_chosen(self):
        assert load_columns("q-and-p.csv", "--load-columns 2,a_qload") == ["A_pload", "A_qload"]
        assert "A_pload" in output(f"run {PLAIN} --loads", EXPORTS / "q-and-p.csv")
        path = EXPORTS / "q-and-p.csv"
        assert "2 'A_pload'" in refusal("run --load-columns 1,B --loads", path)
        assert "twice" in refusal("run --load-columns 1,1 --loads", path)
        assert "needs --loads" in refusal("run --load-columns 1")

    def test_each_sensor_has_a_column(self):
        house = sun("two-sensors.csv", "--as-metered pv --pv-column sensor.house_power")[1]
        assert set(house) == {500}
        assert sun("two-sensors.csv")[1] == sun("unavailable.csv")[1]
        assert "missing readings are interpolated: 1" in notices("--pv", "unavailable.csv")

    def test_the_sun_stays_within_its_peak(self):
        assert 780 < max(sun("peak-at-midnight.csv", "--pv-kw 800")[1]) <= 800

    def test_fields_that_would_change_the_network_are_refused(self):
        assert "mpc.switch" in refusal("powerflow --case", EXPORTS / "switch.m")
        assert "three-phase" in refusal("powerflow --case", EXPORTS / "three-phase.m")


if __name__ == "__main__":
    unittest.main()
