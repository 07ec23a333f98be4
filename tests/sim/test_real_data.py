"""The reference day, and every published file, against independent figures."""

import csv
import unittest

from tool import DATA, assert_close, main_with_data, output, reference_day, refusal, run


class RealData(unittest.TestCase):
    def test_powerflow_matches_matpower(self):
        cases = ["case16ci", "case18", "case33bw", "case69", "case141", "case533mt_hi", "case1197"]
        for case in cases:
            ours = output("powerflow --case", DATA / f"matpower/{case}.m")
            theirs = (DATA / f"matpower/expected/{case}.csv").read_text()
            tables = (csv.DictReader(text.splitlines()) for text in [ours, theirs])
            for our, their in zip(*tables, strict=True):
                assert our["bus"] == their["bus"]
                assert_close(float(our["vm_pu"]), float(their["vm_pu"]), absolute=1e-6)
                assert_close(float(our["va_deg"]), float(their["va_deg"]), absolute=1e-4)

    def test_transmission_grid_is_refused(self):
        assert "voltage-controlled" in refusal("run --case", DATA / "matpower/case14.m")

    def test_uncontrolled_reference_day(self):
        result = run("--controller none --compliance full", *reference_day())
        assert_close(result["v_max"], 1.1082, absolute=1e-4)
        assert_close(result["vd_pu2"], 1.599e-3, absolute=1e-6)
        assert_close(result["over_voltage_rate"], 0.307, absolute=1e-3)

    def test_controlled_reference_day(self):
        for controller, pc, vd in [("sofo", 0.371, 9.0e-5), ("dofo", 0.367, 11.3e-5)]:
            flags = f"--controller {controller} --compliance uniform:0,1 --step-size 0.05"
            result = run(flags, *reference_day())
            assert_close(result["pc_relative"], pc, absolute=0.02)
            assert_close(result["vd_pu2"], vd, relative=0.15)

    def test_every_profile_runs_as_it_is(self):
        for flag, folder in [("--loads", "loads"), ("--pv", "pv")]:
            paths = sorted((DATA / folder).glob("*.csv"))
            assert paths
            for path in paths:
                with self.subTest(path.name):
                    # The first column of this one is all zeros.
                    column = ["--pv-column", "Solar [kW]"] if "HomeC" in path.name else []
                    result = run("--period 300", flag, path, *column)
                    assert 0.9 < result["v_min"] < result["v_max"] < 1.15


if __name__ == "__main__":
    main_with_data()
