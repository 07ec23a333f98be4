"""Many runs: the table's shape, its intervals and its independence from threads."""

import json
import unittest

from tool import assert_close, output, run

QUICK = "table --period 600 --runs 3"


class Table(unittest.TestCase):
    def test_threads_do_not_change_the_result(self):
        faulty = "run --period 300 --runs 5 --compliance markov:900,300 --noise 0.001 --loss 0.1"
        for flags in [QUICK, f"{faulty} --voltage-limit 0.99,1.01 --model learn"]:
            results = {output(f"{flags} --json --threads {threads}") for threads in [1, 2, 7]}
            assert len(results) == 1
            assert output(f"{flags} --json --seed 2") not in results

    def test_text_and_json_agree(self):
        table = json.loads(output(f"{QUICK} --json"))
        lines = {line.split()[0]: line.split() for line in output(QUICK).splitlines() if line}
        assert table["scenario"]["step_size"] == 0.05
        assert len({row["compliance"] for row in table["rows"]}) == 9
        for row in table["rows"]:
            cells = [float(cell) for cell in lines[row["compliance"]][1:] if cell != "+-"]
            assert_close(cells[0], row["sofo"]["pc_relative"], absolute=1e-4)
            assert_close(cells[3], row["dofo"]["ci95"]["pc_relative"], absolute=1e-4)
            assert_close(cells[6], row["dofo"]["vd_pu2"] * 1e5, absolute=1e-3)

    def test_both_controllers_see_the_same_draws(self):
        # With no weights nothing but the start and the draws is left, and they must agree.
        for row in json.loads(output(f"{QUICK} --json --weights 0,0,0"))["rows"]:
            assert row["sofo"] == row["dofo"]
            assert row["sofo"]["ci95"]["reactive_kvarh"] > 0

    def test_second_weighting_curtails_less(self):
        first, second = (
            json.loads(output(f"table --period 120 --runs 1 --json --weights {weights}"))["rows"][0]
            for weights in ["4,1,8", "8,1,4"]
        )
        assert second["sofo"]["pc_relative"] < first["sofo"]["pc_relative"]
        assert second["sofo"]["vd_pu2"] > first["sofo"]["vd_pu2"]

    def test_uncontrolled_curtailment_has_its_closed_form(self):
        # The mean of (1 - Phi)^2.
        for law, wanted in [
            ("uniform:-0.5,1", 0.75),
            ("beta:4,2:0,1", 1 / 7),
            ("markov:300,100", 0.25),
        ]:
            result = run(f"--controller none --period 120 --runs 12 --compliance {law}")
            interval = result["ci95"]["pc_relative"]
            assert interval < 0.1 * wanted
            assert_close(result["pc_relative"], wanted, absolute=2 * interval)


if __name__ == "__main__":
    unittest.main()
