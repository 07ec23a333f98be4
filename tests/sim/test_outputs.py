"""Outputs appear whole or not at all, and text from outside stays text."""

import json
import os
import resource
import signal
import subprocess
import time
import unittest
from xml.etree import ElementTree

from tool import TOOL, InFolder, call, output, refusal

QUICK = "run --period 300"
ODD_TEXT = "a_b^2 @x `touch made` \"q\" 'r' \\n <i>&amp; &#x41; é %s"


def limit_file_size():
    resource.setrlimit(resource.RLIMIT_FSIZE, (2000, 2000))


class Outputs(InFolder):
    def setUp(self):
        super().setUp()
        self.trace = self.write("trace.csv", "older")
        self.plot = self.write("plot.svg", "older")

    def assert_untouched(self):
        contents = {path.name: path.read_text() for path in self.folder.iterdir()}
        assert contents == {"trace.csv": "older", "plot.svg": "older"}

    def test_success_replaces_files_and_keeps_their_mode(self):
        self.trace.chmod(0o640)
        output(QUICK, "--trace", self.trace, "--plot", self.plot)
        assert len(self.trace.read_text().splitlines()) == 1 + 288
        assert self.trace.stat().st_mode & 0o777 == 0o640
        assert ElementTree.parse(self.plot).getroot().tag.endswith("svg")
        assert len(list(self.folder.iterdir())) == 2

    def test_png(self):
        output(QUICK, "--controller", "none", "--plot", self.folder / "day.PNG")
        assert (self.folder / "day.PNG").read_bytes().startswith(b"\x89PNG")

    def test_link_is_followed(self):
        link = self.folder / "link.csv"
        link.symlink_to(self.trace)
        output(QUICK, "--trace", link)
        assert link.is_symlink()
        assert self.trace.read_text().startswith("time_s,")

    def test_failure_in_mid_run(self):
        message = refusal(QUICK, "--pv-kw", "1e6", "--trace", self.trace, "--plot", self.plot)
        assert "--pv-kw" in message
        self.assert_untouched()

    def test_no_room_for_a_file(self):
        for flag, path in [("--trace", self.trace), ("--plot", self.plot)]:
            assert "too large" in refusal(QUICK, flag, path, preexec_fn=limit_file_size)
            self.assert_untouched()

    def test_full_device(self):
        assert "No space left" in refusal(QUICK, "--trace", "/dev/full")
        with open("/dev/full", "wb") as full:
            for flags in ["powerflow", "--help", "table --runs 1 --period 3600"]:
                assert "standard output" in refusal(flags, stdout=full)
            assert "standard output" in refusal(QUICK, "--trace", self.trace, stdout=full)
        self.assert_untouched()

    def test_missing_gnuplot(self):
        bare = {**os.environ, "PATH": str(self.folder)}
        assert "gnuplot" in refusal(QUICK, "--trace", self.trace, "--plot", self.plot, env=bare)
        self.assert_untouched()

    def test_missing_folder(self):
        assert "No such file" in refusal(QUICK, "--trace", self.folder / "absent/trace.csv")

    def test_input_is_not_overwritten(self):
        assert "would overwrite" in refusal(QUICK, "--pv", self.trace, "--trace", self.trace)
        self.assert_untouched()

    def test_interruption(self):
        with subprocess.Popen([TOOL, "run", "--runs", "10000", "--trace", self.trace]) as process:
            while process.poll() is None and not any(
                draft.stat().st_size for draft in self.folder.glob(".*")
            ):
                time.sleep(0.01)
            process.terminate()
        assert process.returncode == -signal.SIGTERM
        self.assert_untouched()

    def test_column_name_stays_text(self):
        quoted = '"' + ODD_TEXT.replace('"', '""') + '"'
        sun = self.write_profile("sun.csv", quoted, "0", "1")
        printed = output(QUICK, "--json", "--pv", sun, "--plot", self.plot, cwd=self.folder)
        assert json.loads(printed)["scenario"]["pv_column"] == ODD_TEXT
        shown = "".join(ElementTree.parse(self.plot).getroot().itertext())
        assert ODD_TEXT in shown.replace("\N{WORD JOINER}", "")
        assert not (self.folder / "made").exists()

    def test_paths_stay_text(self):
        name = b"< touch made\n\xff\"'`touch made`.csv"
        self.write_profile("sun.csv", "=1+1", "0", "1").rename(self.folder / os.fsdecode(name))
        outputs = ["--plot", "|touch made #.svg", "--trace", self.trace]
        printed = output(QUICK, "--json", "--pv", name, *outputs, cwd=self.folder)
        assert json.loads(printed)["scenario"]["pv"] == name.decode(errors="replace")
        ElementTree.parse(self.folder / "|touch made #.svg")
        assert "=" not in self.trace.read_text()
        assert not (self.folder / "made").exists()

    def test_progress_only_on_a_terminal(self):
        assert call(QUICK).stderr == b""
        screen, terminal = os.openpty()
        with subprocess.Popen([TOOL, "run", "--runs", "100000"], stderr=terminal) as process:
            os.close(terminal)
            try:
                assert b"simulating" in os.read(screen, 100)
            finally:
                process.terminate()
                os.close(screen)


if __name__ == "__main__":
    unittest.main()
