"""Controllers and misbehaving agents on the embedded feeder."""

import math
import unittest
from itertools import pairwise

from tool import InFolder, assert_close, run, traced

RATING = 880
CONTROLLERS = ["droop", "dofo", "sofo", "denoised", "predictive"]
MISBEHAVIOURS = [
    "--compliance markov:1800,300",
    "--saturation 0.6",
    "--dead-zone 0.05",
    "--noise 0.002",
    "--delay 3",
    "--loss 0.2",
]


class Control(InFolder):
    def test_each_controller_helps_under_each_misbehaviour(self):
        for controller in CONTROLLERS:
            clean = run(f"--period 30 --controller {controller}")
            for flags in MISBEHAVIOURS:
                with self.subTest(f"{controller} {flags}"):
                    result = run(f"--period 30 --controller {controller} {flags}")
                    assert result["cost"] < 0.8 * result["uncontrolled"]["cost"]
                    is_local = controller == "droop" and flags.startswith(("--delay", "--loss"))
                    assert (result["cost"] == clean["cost"]) == is_local

    def test_setpoints_stay_within_the_inverter(self):
        for controller in ["none", *CONTROLLERS]:
            _, trace = traced(f"--period 60 --inverter-kva 300 --controller {controller}")
            sizes = map(math.hypot, trace["p_set_kw_25"], trace["q_set_kvar_25"])
            assert_close(max(sizes), 300, relative=1e-6)

    def test_saturation_and_dead_zone(self):
        _, trace = traced("--period 60 --controller none --saturation 0.5 --dead-zone 0.1")
        for asked, delivered in zip(trace["p_set_kw_18"], trace["p_kw_18"], strict=True):
            wanted = 0 if asked < 0.1 * RATING else min(asked, 0.5 * RATING)
            assert_close(delivered, wanted, relative=1e-6)

    def test_delay_holds_back_the_first_move(self):
        for delay in [0, 4]:
            _, trace = traced(f"--period 600 --delay {delay}")
            assert [q != 0 for q in trace["q_set_kvar_18"]].index(True) == delay + 1

    def test_first_setpoints(self):
        def first(start):
            _, trace = traced(f"--period 3600 --start {start}", "--pv", sun)
            return trace["p_set_kw_18"][0], trace["q_set_kvar_18"][0]

        sun = self.write_profile("sun.csv", "kw", "1", "1")
        assert first("zero") == (0, 0)
        assert first("free") == (800, 0)
        assert 0 < first("random")[0] < 800

    def test_nothing_moves_without_readings(self):
        assert run("--period 600 --loss 1")["movement_kva"] == 0

    def test_rate_limit_and_filter(self):
        flags = "--period 60 --compliance uniform:0,1"
        _, trace = traced(f"{flags} --rate-limit 2")
        moves = [abs(after - before) for before, after in pairwise(trace["q_set_kvar_18"])]
        assert_close(max(moves), 2, absolute=1e-3)
        assert run(f"{flags} --filter 5")["movement_kva"] < 0.6 * run(flags)["movement_kva"]

    def test_droop_settles_on_its_curve(self):
        _, trace = traced("--controller droop --period 5")
        step = trace["v_pu_18"].index(max(trace["v_pu_18"]))
        wanted = -0.44 * RATING * min((trace["v_pu_18"][step] - 1.02) / 0.06, 1)
        assert_close(trace["q_kvar_18"][step + 1], wanted, relative=0.1)

    def test_droop_does_not_ring_with_large_inverters(self):
        result = run("--controller droop --inverter-kva 2000")
        assert result["movement_kva"] < 2 * result["uncontrolled"]["movement_kva"]

    def test_automatic_step_is_calm_where_the_fixed_one_rings(self):
        flags = "--period 20 --weights 4,1,16"
        fixed = run(f"{flags} --step-size 0.05")
        for delay in [0, 5]:
            automatic = run(f"{flags} --delay {delay}")
            assert automatic["movement_kva"] < 0.05 * fixed["movement_kva"]
            assert automatic["cost"] < fixed["cost"]

    def test_limit_holds_at_its_risk(self):
        flags = "--period 5 --compliance uniform:0.5,1 --voltage-limit 0.95,1.05"
        on_the_mean = run(flags)
        at_risk = run(f"{flags} --risk 0.002")
        free = at_risk["uncontrolled"]
        assert at_risk["outside_rate"] < 0.004 < on_the_mean["outside_rate"] < free["outside_rate"]
        assert at_risk["energy_kwh"] > 0.95 * free["energy_kwh"]
        assert at_risk["scenario"]["weights"] == [4, 1, 0]

    def test_unmet_limits_are_reported_by_bus(self):
        assert run("--period 30 --voltage-limit 0.9,1.1")["unmet_limits"] == []
        weak = run("--period 30 --pv-buses 25 --pv-kw 20 --voltage-limit 0.98,1.05")
        buses = {unmet["bus"] for unmet in weak["unmet_limits"]}
        assert 18 in buses
        assert 2 not in buses

    def test_learning_from_zero(self):
        flags = "--compliance uniform:0,1"
        assert run(f"{flags} --model learn")["cost"] < 1.05 * run(flags)["cost"]

    def test_learning_recovers_after_the_ties_close(self):
        flags = "--compliance uniform:0.8,1 --close-ties 09:00 --model"
        known, stale, adapted = (run(flags, model)["cost"] for model in ["known", "stale", "adapt"])
        assert adapted - known < 0.5 * (stale - known)


if __name__ == "__main__":
    unittest.main()
