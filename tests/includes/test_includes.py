"""The checkout passes scripts/includes.py, and each kind of fault fails it."""

import shutil
import subprocess
import sys

import pytest


@pytest.fixture
def check(source_dir):
    def run(checkout):
        command = [sys.executable, source_dir / "scripts/includes.py", checkout]
        result = subprocess.run(command, capture_output=True, text=True, check=False)
        return result.returncode, result.stdout + result.stderr

    return run


@pytest.fixture
def copy(source_dir, tmp_path):
    for root in ["lib", "examples/sim", "subprojects/feeder"]:
        shutil.copytree(source_dir / root, tmp_path / root)
    return tmp_path


def test_the_checkout_passes(check, source_dir):
    status, output = check(source_dir)
    assert status == 0, output


@pytest.mark.parametrize(
    ("files", "complaint"),
    [
        ({"lib/base/a.c": '"parts/b.h"', "lib/parts/b.h": "<math.h>"}, "base/a.c includes parts/b"),
        ({"lib/parts/sets/a.c": '"../../stages/stage.h"'}, "includes stages/stage.h, which lies"),
        ({"lib/stages/a.c": "<handle.h>"}, "includes handle.h, which lies above"),
        ({"examples/sim/base/a.c": '"plant/plant.h"'}, "examples/sim: base/a.c includes plant/"),
        ({"subprojects/feeder/src/text/a.c": '"csv/table.h"'}, "text/a.c includes csv/table.h"),
        ({"lib/other/a.c": "<math.h>"}, "the folder other is none of the layers"),
        (
            {"lib/a.c": '"b.h"', "lib/b.h": '"c.h"', "lib/c.c": '"a.h"'}
            | {"lib/a.h": "<math.h>", "lib/c.h": "<math.h>"},
            "a circle: a -> b -> c -> a",
        ),
    ],
)
def test_a_fault_is_named(check, copy, files, complaint):
    for name, header in files.items():
        (copy / name).parent.mkdir(exist_ok=True)
        (copy / name).write_text(f"#include {header}\n")
    status, output = check(copy)
    assert status == 1
    assert complaint in output


def test_a_root_that_has_moved_is_missed(check, copy):
    shutil.rmtree(copy / "examples/sim")
    assert check(copy) == (1, "examples/sim: there are no sources\n")
