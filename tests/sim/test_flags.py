"""Help, and what a wrong command line is told."""

import re
import unittest
from pathlib import Path

from tool import call, output, refusal

MISTAKES = {
    "": "expected the command",
    "walk": "unknown command 'walk'",
    "run --colour": "unknown flag '--colour'",
    "run day.csv": "unexpected argument 'day.csv'",
    "run --period": "--period needs a value",
    "run --trace --json": "--trace needs a value",
    "run --json=yes": "expected no value",
    "run --period 0": "--period '0': expected a number from",
    "run --period nan": "--period 'nan'",
    "run --pv-kw 800kW": "--pv-kw '800kW'",
    "run --runs 1.5": "expected a whole number",
    "run --seed -1": "--seed '-1'",
    "run --seed 99999999999999999999": "--seed",
    "run --controller pid": "none|droop|hindsight|dofo|sofo|denoised",
    "run --compliance uniform:1,0": "LO <= HI",
    "run --compliance beta:0,2:0,1": "shapes",
    "run --compliance markov:600": "markov:ON,OFF",
    "run --compliance fully": "expected full,",
    "run --step-size 0": "auto or a number above 0",
    "run --weights 1,2": "three weights",
    "run --voltage-limit 1.05,0.95": "LO < HI",
    "run --risk 0.001": "--risk needs --voltage-limit",
    "run --close-ties 24:00": "time of day",
    "run --plot day.pdf": ".svg or .png",
    "run --pv-day 2019-03-15": "--pv-day needs --pv",
    "run --as-metered loads": "needs --loads",
    "run --as-metered pv --pv sun.csv --pv-kw 5": "--pv-kw scales",
    "run --close-ties 23:30 --period 3600": "after the day's last step",
    "run --controller droop --model learn": "need --controller",
    "run --controller hindsight --start free": "--start and its like need --controller",
    "run --controller hindsight --dead-zone 0.1": "not convex",
    "run --volt-var 0.98,1,1,1.02": "needs --controller droop",
    "run --volt-var 0.98,1,1.02": "V1,V2,V3,V4",
    "run --volt-var 1,1,1,1.02": "V1 < V2",
    "run --volt-var 0.98,1,1,1.02:44": "from 0 to 1",
    "run --pv-buses 14,99": "has no bus 99",
    "run --pv-buses 1": "bus 1 is a slack",
    "run --pv-buses 14,14": "listed twice",
    "run --pv-buses 14,": "expected bus numbers",
    "run --loads absent.csv": "absent.csv",
    "powerflow --case absent.m": "absent.m",
    "table --controller droop": "not a flag of this command",
}


class Flags(unittest.TestCase):
    def test_each_mistake_is_named(self):
        for flags, cause in MISTAKES.items():
            with self.subTest(flags):
                assert cause in refusal(flags)

    def test_usage_errors_have_their_own_status(self):
        assert call("run --period x").returncode == 2
        assert call("run --pv absent.csv").returncode == 1

    def test_version(self):
        assert re.fullmatch(r"sofo-sim \d+\.\d+\.\d+\n", output("--version"))

    def test_help_of_a_command_has_only_its_flags(self):
        assert "--weights" in output("table --help")
        assert "--controller" not in output("table --help")

    def test_manual_and_help_have_the_same_flags(self):
        manual = (Path(__file__).parents[2] / "doc/simulator.md").read_text()
        in_manual = set(re.findall(r"^\| `(--[a-z-]+)", manual, re.MULTILINE))
        assert in_manual == set(re.findall(r"^  (--[a-z-]+)", output("--help"), re.MULTILINE))

    def test_a_value_may_follow_an_equals_sign(self):
        assert output("run --period=600") == output("run --period 600")

    def test_a_message_cannot_steer_the_terminal(self):
        assert "\x1b" not in refusal("run --controller", b"\x1b[2J\xff")


if __name__ == "__main__":
    unittest.main()
