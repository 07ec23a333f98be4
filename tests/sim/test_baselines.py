"""What controllers are compared with: volt-var curves, and the optimum in hindsight."""

import math
import unittest

from tool import InFolder, assert_close, run, traced

RATING = 880
LIMIT = "--voltage-limit 0.95,1.05"
R, X, LOAD = 0.1, 0.04, 0.02  # One line and one load, in per unit of 1 MVA.


def far_voltage(p, q):
    """The closed form for one line from a slack at 1 pu."""
    p, q = p - LOAD, q - LOAD / 2
    half = R * p + X * q + 0.5
    return math.sqrt(half + math.sqrt(half**2 - (R**2 + X**2) * (p**2 + q**2)))


def least_by_search(cost, available, phi, highest, rating=RATING / 1000):
    """The least cost(p, q) of one unit, on ever finer grids. For each q, p is found by halving."""

    def most_p(q):
        low, high = 0, phi * min(available, math.sqrt(max(rating**2 - q**2, 0)))
        for _ in range(50):
            middle = (low + high) / 2
            low, high = (middle, high) if far_voltage(middle, q) <= highest else (low, middle)
        return low

    def best_of(value, low, high):
        for _ in range(8):
            points = [low + (high - low) * k / 10 for k in range(11)]
            k = min(range(11), key=lambda k: value(points[k]))
            low, high = points[max(k - 1, 0)], points[min(k + 1, 10)]
        return value((low + high) / 2)

    return best_of(lambda q: best_of(lambda p: cost(p, q), 0, most_p(q)), -rating, rating)


class Curves(unittest.TestCase):
    def test_the_default_is_the_standards(self):
        flags = "--controller droop --period 60"
        stated = run(f"{flags} --volt-var 0.92,0.98,1.02,1.08:0.44")
        assert_close(stated["reactive_kvarh"], run(flags)["reactive_kvarh"], relative=1e-9)
        assert stated["volt_var"] == "0.92,0.98,1.02,1.08:0.44"

    def test_droop_follows_both_sides_of_a_given_curve(self):
        _, trace = traced("--controller droop --period 5 --volt-var 0.9,1.01,1.03,1.2:0.6")
        voltages, q = trace["v_pu_18"], trace["q_kvar_18"]
        high, low = voltages.index(max(voltages)), voltages.index(min(voltages[100:]))
        assert_close(q[high + 1], -0.6 * RATING * (voltages[high] - 1.03) / 0.17, relative=0.1)
        assert_close(q[low + 1], 0.6 * RATING * (1.01 - voltages[low]) / 0.11, relative=0.1)


class Hindsight(InFolder):
    def one_unit(self, flags):
        """The sun, Phi and the cost of each step from dawn to noon."""
        files = ["--case", self.write_chain(2, R, X, 1000 * LOAD)]
        files += ["--loads", self.write_profile("loads.csv", "kw", "1", "1")]
        files += ["--pv", self.write_profile("sun.csv", "kw", "0", "1")]
        _, trace = traced(f"--controller hindsight --period 3600 --pv-buses 2 {flags}", *files)
        columns = (trace[name][1:13] for name in ["available_kw", "p_kw_2", "p_set_kw_2", "cost"])
        return [(sun / 1000, p / asked, cost) for sun, p, asked, cost in zip(*columns, strict=True)]

    def test_it_matches_a_search_within_limits(self):
        for flags, weight in [("", 1), ("--compliance uniform:0.7,1", 1), ("", 0.01)]:
            for sun, phi, cost in self.one_unit(f"{LIMIT} {flags} --weights 4,{weight},0"):

                def wanted(p, q, sun=sun, weight=weight):
                    return 4 * (sun - p) ** 2 + weight * q**2

                assert_close(cost, least_by_search(wanted, sun, phi, 1.05), 1e-3, 1e-9)

    def test_it_matches_a_search_with_a_price(self):
        for sun, phi, cost in self.one_unit(f"{LIMIT} --aim energy"):

            def wanted(p, q, sun=sun):
                return 4 * (sun - p) + q**2

            assert_close(cost, least_by_search(wanted, sun, phi, 1.05), 1e-3, 1e-6)

    def test_it_matches_a_search_with_a_voltage_cost(self):
        for sun, phi, cost in self.one_unit("--weights 4,1,80"):

            def wanted(p, q, sun=sun):
                return 4 * (sun - p) ** 2 + q**2 + 80 * (far_voltage(p, q) - 1) ** 2

            assert_close(cost, least_by_search(wanted, sun, phi, math.inf), 1e-3, 1e-9)

    def test_no_step_of_a_controller_within_the_band_costs_less(self):
        flags = f"{LIMIT} --period 120 --compliance uniform:0.8,1"
        result, best = traced(f"{flags} --controller hindsight")
        assert result["outside_rate"] == 0 < result["uncontrolled"]["outside_rate"]
        _, other = traced(f"{flags} --risk 0.05")
        for step, cost in enumerate(other["cost"]):
            if other["v_min_pu"][step] >= 0.95 and other["v_max_pu"][step] < 1.04999:
                assert best["cost"][step] <= cost * (1 + 1e-4) + 1e-9

    def test_a_band_out_of_reach_ends_no_worse_than_no_control(self):
        result = run("--controller hindsight --period 900 --pv-kw 20 --voltage-limit 0.995,1.05")
        assert result["uncontrolled"]["v_min"] < result["v_min"] < 0.995

    def test_it_converges_where_a_narrow_band_is_broken_on_both_sides(self):
        fleet = "--pv-kw 1500 --pv-buses 3,6,11,13,17,21"
        result = run(f"--controller hindsight --period 300 --voltage-limit 0.99,1.01 {fleet}")
        assert 0 < result["outside_rate"] < result["uncontrolled"]["outside_rate"]


if __name__ == "__main__":
    unittest.main()
