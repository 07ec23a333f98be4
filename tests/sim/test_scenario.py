"""The plant and the figures, against closed forms and against the trace."""

import csv
import math
import unittest
from statistics import fmean

from tool import InFolder, assert_close, call, output, refusal, run, traced

BUSES = [14, 18, 25, 29, 31, 33]


def far_end_voltage(r, x, p, q):
    """Of one line from a slack at 1 pu, to a bus that injects p and q."""
    half = 0.5 + r * p + x * q
    return math.sqrt(half + math.sqrt(half**2 - (r**2 + x**2) * (p**2 + q**2)))


class Scenario(InFolder):
    def test_powerflow_of_one_line(self):
        rows = output("powerflow --case", self.write_chain(2, 0.05, 0.1, 400)).splitlines()
        assert rows[0] == "bus,vm_pu,va_deg"
        voltage = float(rows[2].split(",")[1])
        assert_close(voltage, far_end_voltage(0.05, 0.1, -0.4, -0.2), absolute=1e-8)

    def test_embedded_feeder_has_the_published_lowest_voltage(self):
        lowest = min(csv.DictReader(output("powerflow").splitlines()), key=lambda r: r["vm_pu"])
        assert lowest["bus"] == "18"
        assert_close(float(lowest["vm_pu"]), 0.9131, absolute=1e-4)

    def test_profiles_are_scaled_or_taken_as_metered(self):
        files = ["--case", self.write_chain(2, 0.05, 0.1, 400)]
        files += ["--loads", self.write_profile("loads.csv", "house", "10", "30")]
        files += ["--pv", self.write_profile("pv.csv", "other,sun", "1,-20", "1,100")]
        flags = "--controller none --period 3600 --pv-column sun --as-metered"
        # At 06:00 the load is 20 of its peak of 30, and the sun 40 of its 100.
        for metered, load, sun in [
            ("none --pv-kw 500", 0.4 * 2 / 3, 0.2),
            ("loads", 0.02, 0.32),
            ("pv", 0.4 * 2 / 3, 0.04),
            ("both", 0.02, 0.04),
        ]:
            _, trace = traced(f"{flags} {metered}", *files)
            assert trace["available_kw"][1] == 0
            assert_close(trace["available_kw"][6], 1000 * sun, relative=1e-6)
            wanted = far_end_voltage(0.05, 0.1, sun - load, -load / 2)
            assert_close(trace["v_pu_2"][6], wanted, absolute=2e-6)

    def test_load_columns_wrap_round(self):
        flags = ["--case", self.write_chain(4, 0.01, 0.01, 100), "--period", "3600", "--loads"]
        _, two = traced("", *flags, self.write_profile("two.csv", "a,b", "1,5", "4,2"))
        _, three = traced("", *flags, self.write_profile("abc.csv", "a,b,c", "1,5,1", "4,2,4"))
        _, other = traced("", *flags, self.write_profile("abb.csv", "a,b,c", "1,5,5", "4,2,2"))
        assert two == three
        assert two != other

    def test_figures_follow_from_the_trace(self):
        result, trace = traced("--compliance uniform:0,1 --period 60")
        available = trace["available_kw"] * len(BUSES)
        p, q, v = (
            [value for bus in BUSES for value in trace[f"{name}_{bus}"]]
            for name in ["p_kw", "q_kvar", "v_pu"]
        )
        pc = fmean((a - b) ** 2 for a, b in zip(available, p, strict=True))
        vd = fmean((value - 1) ** 2 for value in v)
        wanted = {
            "pc_kw2": pc,
            "pc_relative": pc / fmean(a**2 for a in available),
            "vd_pu2": vd,
            "v_max": max(trace["v_max_pu"]),
            "v_min": min(trace["v_min_pu"]),
            "energy_kwh": sum(p) / 60,
            "reactive_kvarh": sum(map(abs, q)) / 60,
            "cost": len(BUSES) * ((4 * pc + fmean(value**2 for value in q)) / 1e4**2 + 8 * vd),
        }
        for key, value in wanted.items():
            assert_close(result[key], value, relative=1e-4)

    def test_rates_count_steps_beyond_the_band(self):
        flags = "--controller none --period 60 --voltage-limit 0.99,1.01 --case"
        result, trace = traced(flags, self.write_chain(2, 0.05, 0.1, 400))
        over = fmean(v > 1.01 for v in trace["v_pu_2"])
        under = fmean(v < 0.99 for v in trace["v_pu_2"])
        assert min(over, under) > 0
        assert_close(result["over_voltage_rate"], over, absolute=1e-3)
        assert_close(result["under_voltage_rate"], under, absolute=1e-3)
        assert_close(result["outside_rate"], over + under, absolute=1e-3)

    def test_uncontrolled_case_sees_the_same_draws(self):
        flags = "--compliance beta:2,4:0,1 --period 120 --runs 2"
        alone = run(f"{flags} --controller none")
        assert run(flags)["uncontrolled"]["energy_kwh"] == alone["energy_kwh"]

    def test_default_is_called_synthetic(self):
        summary = output("run --period 120")
        for word in ["synthetic", "S-OFO", "uncontrolled"]:
            assert word in summary

    def test_other_buses_are_chosen_and_named(self):
        done = call("run --period 600 --pv-kw 50 --case", self.write_chain(13, 0.002, 0.002, 10))
        assert done.returncode == 0
        assert b"3,5,7,9,11,13" in done.stderr

    def test_a_dark_day_is_refused(self):
        dark = self.write_profile("dark.csv", "sun", "-1", "0")
        assert "no value above 0" in refusal("run --pv", dark)

    def test_ties_need_an_open_branch(self):
        chain = self.write_chain(3, 0.01, 0.01, 10)
        assert "no open branch" in refusal("run --close-ties 12:00 --case", chain)

    def test_reader_flags_settle_what_is_ambiguous(self):
        days = self.write("days.csv", "time,sun\n01/02/2024 00:00,0\n01/02/2024 23:59,5\n")
        assert "--date-order" in refusal("run --pv", days)
        for order, day in [("dmy", "2024-02-01"), ("mdy", "2024-01-02")]:
            assert run(f"--period 600 --date-order {order} --pv", days)["scenario"]["pv_day"] == day

        rows = self.write("rows.csv", "0\n" * 3 + "8\n" * 9)
        _, trace = traced("--period 3600 --sample-period 3600 --pv", rows)
        assert trace["available_kw"][8:10] == [0, 800]  # The rows are centred on noon.

    def test_large_feeder_uses_the_tree_where_it_is_accurate(self):
        flags = "--period 600 --pv-buses 50,150,250 --voltage-limit 0.95,1.05 --case"
        plain = run(flags, self.write_chain(250, 2e-4, 2e-4, 1))
        assert plain["sensitivity"] == "radial"
        assert plain["radial_error"] < 1e-6
        assert run(flags, self.write_chain(250, 2e-4, 2e-4, 1, tap=0.97))["radial_error"] < 0.03
        assert run(flags, self.write_chain(250, 2e-4, 2e-4, 1, tap=0.7))["sensitivity"] == "dense"


if __name__ == "__main__":
    unittest.main()
