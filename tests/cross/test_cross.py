"""32-bit ARM Linux runs under qemu-user, with the bits of this machine. Windows is only built."""

import re
from pathlib import Path

import numpy as np
import pytest

HERE = Path(__file__).parent
STEPS = 6000


@pytest.fixture(scope="module")
def compile_program(shell, source_dir):
    def compile_program(compiler, build, output, *arguments):
        flags = ["-std=c11", "-ffp-contract=off", "-O1", "-Wall", "-Werror", "-o", output]
        libraries = [f"-L{build}/lib", f"-Wl,-rpath,{build}/lib", "-lsofo", "-lm"]
        shell(compiler, *flags, f"-I{source_dir}/include", *arguments, *libraries)
        return output

    return compile_program


@pytest.fixture(scope="module")
def arm_build(build_library, tmp_path_factory):
    folder = tmp_path_factory.mktemp("arm")
    return build_library(folder, "--cross-file", HERE / "armhf.ini", "-Dblas=none")


@pytest.fixture(scope="module")
def arm_program(compile_program, arm_build):
    def command(*sources):
        program = arm_build / sources[0].stem
        compile_program("arm-linux-gnueabihf-gcc", arm_build, program, *sources)
        return ["qemu-arm", "-L", "/usr/arm-linux-gnueabihf", program]

    return command


@pytest.fixture(scope="module")
def arm(arm_program):
    return arm_program(HERE / "closed_loop.c")


@pytest.fixture(scope="module")
def native(compile_program, build_dir, tmp_path_factory):
    program = tmp_path_factory.mktemp("native") / "closed_loop"
    return [compile_program("cc", build_dir, program, HERE / "closed_loop.c")]


def test_arm_closes_the_loop(shell, arm, tmp_path):
    lines = shell(*arm, STEPS, tmp_path / "end").splitlines()
    trace = np.array([[float.fromhex(word) for word in line.split()] for line in lines])
    assert trace.shape == (STEPS, 6)
    far_voltage, p, q = trace[STEPS // 2 :, 1], trace[:, 2::2], trace[:, 3::2]
    assert 0.01 < np.mean(far_voltage > 1.05) < 0.1, "the risk is 0.05, and is not met by idling"
    assert 0 <= p.min() <= p.max() <= 1
    assert np.hypot(p, q).max() <= 1.1 + 1e-12
    assert p[-100:, 0].mean() > p[-100:, 1].mean() > 0.4, "the far inverter gives up more"


def test_arm_goes_on_from_a_native_checkpoint_bit_for_bit(shell, arm, native, tmp_path):
    whole = shell(*native, STEPS, tmp_path / "native-end")
    first = shell(*native, STEPS // 3, tmp_path / "middle")
    second = shell(*arm, STEPS, tmp_path / "arm-end", tmp_path / "middle")
    assert (first + second).splitlines() == whole.splitlines()
    assert (tmp_path / "arm-end").read_bytes() == (tmp_path / "native-end").read_bytes()


def test_arm_opens_the_stored_checkpoint(shell, source_dir, arm_program):
    sources = [
        source_dir / f"tests/faults/{name}.c" for name in ["open_fixture", "loop", "forgery"]
    ]
    shell(*arm_program(*sources), source_dir / "tests/fixtures/checkpoint-v1.bin")


def test_mingw_builds_a_dll_that_a_program_links(
    shell, source_dir, build_library, compile_program, tmp_path
):
    build = build_library(tmp_path, "--cross-file", HERE / "mingw64.ini", "-Dblas=none")
    program = compile_program(
        "x86_64-w64-mingw32-gcc", build, build / "loop.exe", HERE / "closed_loop.c"
    )
    assert "DLL Name: libsofo-1.dll" in shell("x86_64-w64-mingw32-objdump", "-p", program)
    tables = shell("x86_64-w64-mingw32-objdump", "-p", build / "lib/libsofo-1.dll")
    exported = re.findall(r"(?m)^\t\[ *\d+\] (\w+)$", tables)
    assert set(exported) == set(re.findall(r"(\w+);", (source_dir / "lib/sofo.map").read_text()))
