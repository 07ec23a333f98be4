"""Programs that were built against release 1.0 run with today's library, and get their results."""

import subprocess

import pytest

pytestmark = pytest.mark.long

RELEASE = "46baab3"
EXAMPLES = [
    "automatic_steps",
    "built_ins",
    "callbacks",
    "denoised",
    "formation",
    "learning",
    "limits",
    "local",
    "operation",
    "shaping",
]


@pytest.fixture(scope="module")
def old(shell, source_dir, tmp_path_factory):
    """That release's sources, with its library in build/lib."""
    folder = tmp_path_factory.mktemp("release")
    archive = ["git", "-C", source_dir, "archive", "-o", folder / "source.tar", RELEASE]
    if subprocess.run(archive, capture_output=True, check=False).returncode != 0:
        pytest.skip(f"this checkout's history lacks release 1.0, which is commit {RELEASE}")
    shell("tar", "-xf", "source.tar", cwd=folder)
    alone = ["-Dsim=disabled", "-Dexamples=disabled", "-Dtests=disabled", "-Dblas=none"]
    shell("meson", "setup", "build", *alone, "-Dbuildtype=plain", cwd=folder)
    shell("ninja", "-C", "build", cwd=folder)
    return folder


@pytest.fixture
def run_with_both(shell, old, build_dir, tmp_path):
    def run(source, *arguments, compiler="cc"):
        program = tmp_path / "program"
        linking = ["-Lbuild/lib", "-lsofo", "-lm"]
        shell(compiler, "-Iinclude", source, *linking, "-o", program, cwd=old)
        outputs = []
        for folder in [old / "build/lib", build_dir / "lib"]:
            assert f"=> {folder}/libsofo.so.1" in shell("ldd", program, LD_LIBRARY_PATH=folder)
            output = shell(program, *arguments, cwd=tmp_path, LD_LIBRARY_PATH=folder, LD_BIND_NOW=1)
            outputs.append(output.splitlines())
        assert outputs[0]
        return outputs

    return run


@pytest.mark.parametrize("name", EXAMPLES)
def test_an_example_passes_its_own_checks(run_with_both, name):
    run_with_both(f"examples/{name}.c")


def test_the_cpp_example_passes_its_own_checks(run_with_both):
    run_with_both("examples/cpp/batteries.cpp", compiler="c++")


def test_a_loop_with_every_stage_keeps_its_bits(run_with_both):
    then, now = run_with_both("tests/cross/closed_loop.c", 3000, "checkpoint")
    for step, (expected, line) in enumerate(zip(then, now, strict=True)):
        assert line == expected, f"step {step}"
