"""sofo-sim inspect, and the refusals of what is no profile."""

import json
import unittest
from contextlib import suppress
from subprocess import PIPE, Popen

from tool import TOOL, InFolder, output, refusal

DAY = "".join(f"2024-06-01T{hour:02}:00,{hour % 5}\n" for hour in range(24))


class Inspect(InFolder):
    def test_it_reports_what_was_understood(self):
        rows = [
            f"2024-06-0{day} {hour}:{minute},4711,{hour % 7},20.5"
            for day in (1, 3)
            for hour in range(24)
            for minute in ("00", "30")
        ]
        path = self.write("a.csv", "\n".join(["when,Meter Id,Usage (Wh),Temp", *rows]))
        found = json.loads(output("inspect --json", path))
        assert (found["rows"], found["step"], found["days"]) == (96, 1800, 2)
        assert (found["first_day"], found["last_day"]) == ("2024-06-01", "2024-06-03")
        assert found["load_columns"] == ["Usage (Wh)"]
        usage = found["columns"][1]
        assert (usage["least"], usage["most"], usage["unit"]) == (0, 12, "W")
        text = output("inspect", path)
        for part in ["a row for each time", "'when'", "2024-06-03", "from energy", "20.5", "Temp"]:
            assert part in text

    def test_it_takes_the_flags_for_ambiguous_files(self):
        path = self.write("a.csv", "time,p\n01/02/2024 00:00,1\n01/02/2024 12:00,2\n")
        assert "--date-order" in refusal("inspect", path)
        assert "2024-02-01" in output("inspect --date-order dmy", path)

    def test_it_reads_a_case(self):
        path = self.write_chain(4, 0.01, 0.01, 100)
        found = json.loads(output("inspect --json", path))
        assert (found["buses"], found["branches"], round(found["load_kw"])) == (4, 3, 300)
        assert "300 kW" in output("inspect", path)

    def test_it_needs_one_file(self):
        assert "needs a file" in refusal("inspect")
        assert "unexpected argument" in refusal("inspect a.csv b.csv")
        assert "FILE" in output("inspect --help")

    def test_a_refusal_names_the_cause_and_a_way_out(self):
        daily = "".join(f"2024-06-{day:02},{day % 4 + 20}\n" for day in range(1, 30))
        for text, parts in [
            ('<?xml version="1.0"?>\n<feed>1</feed>', ["XML", "CSV"]),
            ('{"inputs": {"lat": 45.0}, "outputs": [1, 2]}', ["JSON", "CSV"]),
            ("100,NEM12,202406020000,A,B\n200,1,E1,E1,E1,N1,1,kWh,30,\n", ["NEM12"]),
            ("Date/Time,Energy Produced (Wh)\n" + daily, ["a day or more apart", "hourly"]),
            ("time,p\n" + DAY.replace("\n", " kW\n"), ["'0 kW'", "bare number"]),
            ("name,00:00,08:00,16:00\nhouse,1,2,3\n", ["row for each day", "2024-01-31"]),
            ("Month,AC (kWh)\n1,400\n2,450\n3,500\n", ["each month", "hourly"]),
            ("Size (kW),4\nTilt,20\nMonth,Day,Hour,AC\n", ["no rows of numbers"]),
            ("time,id\n0:00,17\n12:00,17\n", ["no column is a profile", "--pv-column"]),
            (f"time,p\n{DAY}Other\ntime,a,b\n{DAY}", [":26:", "several tables"]),
            ("time,p,unit\n0:00,1,kWh\n1:00,900,Wh\n", [":3:", "unit changes"]),
        ]:
            message = refusal("run --pv", self.write("a.csv", text))
            assert all(part in message for part in parts), message

    def test_data_that_starts_too_late_names_the_limit(self):
        for title in ["a remark", "# a remark", "remark {}", "key,{}", "Site {}: north"]:
            titles = "".join(title.format(k) + "\n" for k in range(500))
            message = refusal("run --pv", self.write("a.csv", f"{titles}time,p\n{DAY}"))
            assert "limit of the first 400 rows" in message, (title, message)

    def test_a_long_line_is_refused_before_it_is_read_whole(self):
        for flag in ["--pv", "--case"]:
            command = [TOOL, "run", flag, "/dev/stdin"]
            with Popen(command, stdin=PIPE, stderr=PIPE, bufsize=0) as tool:
                sent = 0
                with suppress(BrokenPipeError):
                    while sent < 50e6:
                        sent += tool.stdin.write(b"1," * 500_000)
                assert sent < 10e6
                assert b"line is longer than the limit of 1 MiB" in tool.stderr.read()


if __name__ == "__main__":
    unittest.main()
