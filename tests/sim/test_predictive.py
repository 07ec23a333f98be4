"""The predictive method on the embedded feeder."""

import unittest

from tool import InFolder, assert_close, energy, run, traced

LIMIT = "--voltage-limit 0.95,1.05"
PREDICTIVE = f"--controller predictive {LIMIT} --risk 0.001"


class Predictive(InFolder):
    def test_it_leaves_an_overload_at_once_for_the_optimum(self):
        self.assert_settles("", above_optimum=0.01)

    def test_it_holds_its_risk_under_each_kind_of_law(self):
        for law in ["full", "uniform:0.8,1", "beta:4,2:0,1", "markov:1800,300"]:
            with self.subTest(law):
                result = run(f"{PREDICTIVE} --compliance {law}")
                assert result["outside_rate"] <= 0.002 < result["uncontrolled"]["outside_rate"]
                assert energy(result) > 0.9

    def test_an_energy_aim_spends_q_for_energy(self):
        quadratic, priced = run(PREDICTIVE), run(f"{PREDICTIVE} --aim energy")
        best = run(f"{LIMIT} --aim energy --controller hindsight --period 120")
        assert energy(quadratic) < energy(priced)
        assert_close(energy(priced), energy(best), absolute=0.01)
        assert quadratic["reactive_kvarh"] < priced["reactive_kvarh"]
        assert priced["outside_rate"] <= 0.002
        assert priced["scenario"]["aim"] == "energy"

    def test_a_hidden_sun_is_followed_with_caps(self):
        result, trace = traced(f"{PREDICTIVE} --hide-sun")
        excess = [
            p - sun for p, sun in zip(trace["p_set_kw_25"], trace["available_kw"], strict=True)
        ]
        assert_close(excess[100], 880 * result["headroom"], relative=1e-3)
        assert result["outside_rate"] <= 0.002
        assert energy(result) > energy(run(PREDICTIVE)) - 0.01

    def test_a_hidden_sun_without_caps_is_not_met_with_q_at_night(self):
        for flags in ["--compliance uniform:0,1", "--compliance beta:4,2:0,1 --delay 3"]:
            with self.subTest(flags):
                result = run(f"--controller predictive {LIMIT} --aim energy --hide-sun {flags}")
                assert result["v_min"] >= result["uncontrolled"]["v_min"]

    def test_caps_are_used_where_units_are_such(self):
        for flags, has_caps in {
            "--controller predictive": False,
            "--controller predictive --compliance markov:1800,300": True,
            "--controller predictive --compliance markov:1800,300 --headroom 0": False,
            "--controller predictive --saturation 0.6": True,
            "--controller predictive --hide-sun --compliance uniform:0,1": False,
            "--controller sofo --compliance markov:1800,300": False,
            "--controller sofo --hide-sun": True,
            "--controller sofo --headroom 0.1": True,
        }.items():
            with self.subTest(flags):
                assert ("headroom" in run(f"{flags} --period 3600")) == has_caps


if __name__ == "__main__":
    unittest.main()
