"""The predictive method's limits under measured load and sun, against a NumPy model of it."""

from tool import DATA, InFolder, energy, main_with_data, reference_day, run

LIMIT = "--voltage-limit 0.95,1.05 --risk 0.001"
PREDICTIVE = f"{LIMIT} --controller predictive"
CASE69 = "--pv-buses 21,27,35,50,61,65 --pv-kw 1400"
CLEAR = reference_day()
CLOUDY = reference_day(pv_day="2019-03-12")
SECONDS = [*CLEAR[: CLEAR.index("--pv")], "--pv", DATA / "pv/epri-1s.csv", "--sample-period", "1"]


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

    def test_risk_and_energy_under_random_shortfalls(self):
        for day in [CLEAR, CLOUDY, SECONDS]:
            for law in ["beta:4,2:0,1", "uniform:0,1", "uniform:0.8,1"]:
                for period in [2, 10]:
                    with self.subTest(f"{law}, {period} s, {day[-1]}"):
                        flags = f"--compliance {law} --period {period}"
                        ours, theirs = (run(f"{f} {flags}", *day) for f in [PREDICTIVE, LIMIT])
                        assert ours["outside_rate"] <= 0.002
                        assert energy(ours) >= energy(theirs) - 0.005

    def test_cold_overload(self):
        for case, fleet, gap in [("case33bw", "", 0.01), ("case69", CASE69, 0.03)]:
            with self.subTest(case):
                path = DATA / f"matpower/{case}.m"
                self.assert_settles(fleet, "--case", path, above_optimum=gap)


if __name__ == "__main__":
    main_with_data()
