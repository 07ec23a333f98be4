"""The command line."""

import subprocess

import pytest

from .devices import Inverter

pytestmark = pytest.mark.long

REFUSALS = {
    "": "address of at least one inverter",
    "--max-voltage 253": "address of at least one inverter",
    "{a}": "Give --max-export or --max-voltage",
    "{a} --max-export 0": "needs a --meter",
    "{a} --max-export 0 --meter {a}": "needs --meter-positive",
    "{a} --meter {a} --meter {a}": "only one --meter",
    "{a} --meter-positive up": "import or export, not 'up'",
    "{a} --max-export 5kW": "--max-export takes a number",
    "{a} --max-export nan": "--max-export takes a number",
    "{a} --max-voltage=1.05": "from 50 to",
    "{a} --max-voltage": "--max-voltage takes a number",
    "{a} --delay 1.5": "whole number",
    "{a} --checkpoint": "name of a file",
    "{a} --max-voltage 253 --period 30": "at least 3 periods",
    "{a} --speed 3": "no option --speed",
    "{a} {a}/1 --dry-run": "given twice",
    "{a}x --dry-run": "not an address",
    "{a}/ --dry-run": "a unit is from",
    "{a}/248 --dry-run": "a unit is from",
    "{wrapping} --dry-run": "a port is from",
    "--dry-run " + " ".join(f"{{a}}/{unit}" for unit in range(65)): "room for 64 inverters",
}


def test_a_wrong_command_line_names_its_cause_and_touches_no_device(program, make_site):
    site = make_site(Inverter(103, 5000))
    address = site.addresses[0]
    host, port = address.split(":")
    wrapping = f"{host}:{int(port) + 65536}"
    for flags, cause in REFUSALS.items():
        command = [program, *flags.format(a=address, wrapping=wrapping).split()]
        done = subprocess.run(command, capture_output=True, text=True, timeout=60, check=False)
        assert (done.returncode, done.stdout) == (2, ""), flags
        assert cause in done.stderr, flags
    assert site.ports[0].connections == 0


def test_help_lists_every_option_of_the_manual(program, shell, source_dir):
    listed = shell(program, "--help").split()
    page = (source_dir / "doc/sunspec.md").read_text().replace("`", " ")
    mentioned = {word for word in page.split() if word.startswith("--") and word[2].isalpha()}
    assert "--max-export" in mentioned
    assert mentioned <= set(listed)
