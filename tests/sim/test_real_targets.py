"""What doc/results.md and doc/grid.md promise, with fewer runs."""

import json
import unittest

from tool import assert_close, main_with_data, output, reference_day, run

# From an independent NumPy model: relative PC, then VD in 1e-5 pu^2, each for S-OFO and D-OFO.
TABLE = {
    "beta:4,2:0,1": (0.174, 0.186, 6.2, 8.8),
    "beta:2,4:0,1": (0.480, 0.481, 3.3, 3.5),
    "uniform:0,1": (0.371, 0.367, 9.0, 11.3),
    "beta:4,2:-0.5,1": (0.353, 0.350, 7.5, 9.4),
    "beta:2,4:-0.5,1": (1.006, 1.071, 0.85, 6.7),
    "uniform:-0.5,1": (0.810, 0.763, 6.9, 17.1),
    "beta:4,2:-1,1": (0.631, 0.588, 7.9, 12.6),
    "beta:2,4:-1,1": (1.004, 1.895, 0.36, 13.7),
    "uniform:-1,1": (1.029, 1.293, 2.8, 25.7),
}
LAWS = ["beta:4,2:0,1", "uniform:0,1", "uniform:0.8,1"]
FLEETS = {
    "case16ci": "--pv-kw 8000",
    "case18": "--pv-kw 1500",
    "case33bw": "",
    "case69": "--pv-buses 21,27,35,50,61,65 --pv-kw 1400",
    "case141": "--pv-buses 32,52,80,87,130,141 --pv-kw 3500",
    "case533mt_hi": "--pv-buses 100,200,295,300,400,500",
    "case1197": "--pv-buses 200,400,600,806,1000,1197 --pv-kw 20",
}


class Targets(unittest.TestCase):
    def test_table(self):
        rows = json.loads(output("table --json --runs 4", *reference_day()))["rows"]
        assert [row["compliance"] for row in rows] == list(TABLE)
        for row, wanted in zip(rows, TABLE.values(), strict=True):
            with self.subTest(row["compliance"]):
                for k, controller in enumerate(["sofo", "dofo"]):
                    assert_close(row[controller]["pc_relative"], wanted[k], absolute=0.03)
                    assert_close(row[controller]["vd_pu2"], wanted[2 + k] * 1e-5, relative=0.2)
                assert row["sofo"]["vd_pu2"] < row["dofo"]["vd_pu2"]

    def test_risk(self):
        flags = "--voltage-limit 0.95,1.05 --risk 0.001 --period 2 --compliance"
        for day in ["2019-03-15", "2019-03-12"]:
            for law in LAWS:
                with self.subTest(f"{day} {law}"):
                    result = run(flags, law, *reference_day(pv_day=day))
                    assert result["outside_rate"] <= 0.002
                    assert result["energy_kwh"] >= 0.96 * result["uncontrolled"]["energy_kwh"]

    def test_automatic_steps_are_stable_on_every_feeder(self):
        for case, fleet in FLEETS.items():
            for delay in [0, 3]:
                with self.subTest(f"{case}, delay {delay}"):
                    result = run(f"--period 30 --delay {delay} {fleet}", *reference_day(case))
                    assert result["movement_kva"] < 0.02 * result["scenario"]["pv_kw"]
                    assert result["vd_pu2"] < result["uncontrolled"]["vd_pu2"]

    def test_learning_from_zero(self):
        for law in LAWS:
            with self.subTest(law):
                known = run("--compliance", law, *reference_day())
                learnt = run("--model learn --compliance", law, *reference_day())
                assert learnt["cost"] <= 1.05 * known["cost"]


if __name__ == "__main__":
    main_with_data()
