"""The predictive method's limits under measured load and sun, against a NumPy model of it."""

from itertools import product

from tool import DATA, InFolder, energy, main_with_data, reference_day, run

LIMIT = "--voltage-limit 0.95,1.05 --risk 0.001"
PREDICTIVE = f"{LIMIT} --controller predictive"
CASE69 = "--pv-buses 21,27,35,50,61,65 --pv-kw 1400"
CLEAR = reference_day()
CLOUDY = reference_day(pv_day="2019-03-12")
SECONDS = [*CLEAR[: CLEAR.index("--pv")], "--pv", DATA / "pv/epri-1s.csv", "--sample-period", "1"]
FAULTS = [
    "--hide-sun",
    "--saturation 0.6",
    "--dead-zone 0.05",
    "--noise 0.002",
    "--loss 0.2",
    "--delay 3",
    "--filter 3",
    "--rate-limit 10",
    "--model learn",
]


class Limits(InFolder):
    def test_risk_and_the_energy_of_the_model(self):
        for flags, day, model_energy in [
            ("", CLEAR, 0.927),
            ("", CLOUDY, 0.950),
            ("--compliance markov:1800,300 --runs 4", CLEAR, 0.923),
            (CASE69, reference_day("case69"), 0.848),
        ]:
            with self.subTest(model_energy):
                result = run(f"{PREDICTIVE} {flags}", *day)
                assert result["outside_rate"] <= 0.002
                assert round(energy(result), 3) >= model_energy

    def test_quick_clouds_cost_less_than_with_the_papers_method(self):
        for period, day in [(10, CLOUDY), (60, CLOUDY), (10, SECONDS)]:
            with self.subTest(f"{period} s, {day[-1]}"):
                ours, theirs = (run(f"{f} --period {period}", *day) for f in [PREDICTIVE, LIMIT])
                assert ours["outside_rate"] <= (0.002 if period <= 10 else theirs["outside_rate"])
                assert energy(ours) > energy(theirs)

    def assert_risk_and_energy(self, laws, periods):
        for day, law, period in product([CLEAR, CLOUDY, SECONDS], laws, periods):
            with self.subTest(f"{law}, {period} s, {day[-1]}"):
                flags = f"--compliance {law} --period {period}"
                ours, theirs = (run(f"{f} {flags}", *day) for f in [PREDICTIVE, LIMIT])
                assert ours["outside_rate"] <= 0.002
                assert energy(ours) >= energy(theirs) - 0.005

    def test_risk_and_energy_under_random_shortfalls(self):
        self.assert_risk_and_energy(["beta:4,2:0,1", "uniform:0,1", "uniform:0.8,1"], [2, 10])

    def test_risk_under_the_papers_laws_that_reach_below_zero(self):
        self.assert_risk_and_energy(["beta:4,2:-0.5,1", "beta:4,2:-1,1", "uniform:-0.5,1"], [10])

    def test_risk_with_faulty_units_and_meters(self):
        for day in [CLEAR, CLOUDY]:
            for fault in FAULTS:
                with self.subTest(f"{fault}, {day[-1]}"):
                    result = run(f"{PREDICTIVE} {fault}", *day)
                    assert result["outside_rate"] <= 0.002
                    assert energy(result) > 0.88

    def test_lost_readings_of_scattering_units_are_not_taken_for_a_disturbance(self):
        flags = f"{PREDICTIVE} --compliance uniform:0,1"
        lossy, whole = run(f"{flags} --loss 0.2", *CLEAR), run(flags, *CLEAR)
        assert lossy["outside_rate"] <= 0.002
        assert energy(lossy) > energy(whole) - 0.01

    def test_units_whose_p_is_useless_still_give_q(self):
        flags = f"{PREDICTIVE} {CASE69} --compliance uniform:-1,1 --period 2"
        assert run(flags, *reference_day("case69"))["outside_rate"] <= 0.002

    def test_the_ramps_of_clouds_are_not_taken_for_a_lag(self):
        assert run(PREDICTIVE, *SECONDS)["outside_rate"] <= 0.001

    def test_a_random_share_of_a_hidden_sun_under_caps(self):
        result = run(f"{PREDICTIVE} --hide-sun --compliance uniform:0,1 --headroom 0.03", *CLOUDY)
        assert result["outside_rate"] <= 0.002
        assert energy(result) > 0.9

    def test_the_steepest_curve_beats_the_default_but_not_the_risk(self):
        flags = f"{LIMIT} --controller droop --period 2 --compliance beta:4,2:0,1"
        default, steepest = (run(f"{flags} {f}", *CLEAR) for f in ["", "--volt-var 0.98,1,1,1.02"])
        assert 0.002 < steepest["outside_rate"] < 0.02 < default["outside_rate"]
        assert energy(steepest) > 0.999

    def test_a_limit_out_of_reach_ends_near_the_least_violation(self):
        day = reference_day("case69")
        ours, best = (run(flags, *day) for flags in [PREDICTIVE, f"{LIMIT} --controller hindsight"])
        assert best["outside_rate"] > 0.002
        assert ours["outside_rate"] < best["outside_rate"] + 0.002
        assert ours["v_min"] >= ours["uncontrolled"]["v_min"]
        assert energy(ours) > energy(best) - 0.02
        assert 65 in [limit["bus"] for limit in ours["unmet_limits"]]

    def test_cold_overload(self):
        for case, fleet, gap in [("case33bw", "", 0.01), ("case69", CASE69, 0.03)]:
            with self.subTest(case):
                path = DATA / f"matpower/{case}.m"
                self.assert_settles(fleet, "--case", path, above_optimum=gap)


if __name__ == "__main__":
    main_with_data()
