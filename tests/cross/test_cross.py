"""Other processors, systems and C libraries give the messages and the bits of this machine."""

import os
import re
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest

pytestmark = pytest.mark.long

HERE = Path(__file__).parent
BOARD = HERE.parents[1] / "examples/cortex-m4"
TRACE = [HERE / name for name in ["trace.c", "loops.c", "messages.c"]]
FLAGS = ["-std=c11", "-ffp-contract=off", "-O1", "-Wall", "-Werror", f"-I{HERE}/../../include"]
LOOPS = ["stochastic", "risk", "magnitude", "caps", "levels"]
MINGW = "x86_64-w64-mingw32"
LINUX_COMPILERS = {
    "armhf": ["arm-linux-gnueabihf-gcc"],
    "aarch64": ["clang", "--target=aarch64-linux-gnu", "-fuse-ld=lld"],
}
LINUX_EMULATORS = {
    "armhf": ["qemu-arm", "-L", "/usr/arm-linux-gnueabihf"],
    "aarch64": ["qemu-aarch64", "-L", "/usr/aarch64-linux-gnu"],
}
CORTEX_M4 = ["-mcpu=cortex-m4", "-mthumb", "-mfloat-abi=hard", "-mfpu=fpv4-sp-d16"]
SPECS = {"newlib-nano": "--specs=nano.specs", "picolibc": "--specs=picolibc.specs"}


@pytest.fixture(scope="module")
def link(shell):
    def link(compiler, build, output, sources=TRACE):
        libraries = [f"-L{build}/lib", f"-Wl,-rpath,{build}/lib", "-lsofo", "-lm"]
        shell(*compiler, *FLAGS, *sources, *libraries, "-o", output)
        return output

    return link


@pytest.fixture(scope="module")
def native(shell, link, build_dir, tmp_path_factory):
    return shell(link(["cc"], build_dir, tmp_path_factory.mktemp("native") / "trace")).splitlines()


def assert_same(output, native):
    for number, (line, expected) in enumerate(zip(output.splitlines(), native, strict=True)):
        assert line == expected, f"line {number + 1}"


def messages_of(trace):
    return [line for line in trace if line.startswith("message ")]


def steps_of(trace, loop):
    """The outputs and the setpoints."""
    lines = [line.split()[1] for line in trace if line.startswith(loop + " ")]
    return np.hsplit(np.frombuffer(bytes.fromhex("".join(lines)), "<f8").reshape(-1, 8), 2)


def test_the_messages_name_their_values(native):
    messages = "\n".join(messages_of(native))
    assert "SOFO_OK" not in messages
    numbers = [-1, -0.1, -123456.7, -1234567, -2.5e-5, -1e300, -5e-324]
    assert re.findall(r"is (-\S+), but must be at least 0", messages) == [f"{x:g}" for x in numbers]
    for part in ["lower[10] = 1.05", "-77", "x[11]", "-2147483648"]:
        assert part in messages
    assert re.search(r"CALLBACK_OUTPUT: .*projection.*\b11\b", messages)


def test_the_stochastic_loop_closes(native):
    y, u = steps_of(native, "stochastic")
    p, q = u[:, 0::2], u[:, 1::2]
    assert 0.01 < np.mean(y[600:, 1] > 1.05) < 0.1, "the risk is 0.05, and is not met by idling"
    assert 0 <= p.min() <= p.max() <= 1
    assert np.hypot(p, q).max() <= 1.1 + 1e-12
    assert p[-100:, 0].mean() > p[-100:, 1].mean() > 0.4, "the far inverter gives up more"


def test_the_predictive_loops_meet_what_they_are_named_for(native):
    y, _ = steps_of(native, "risk")
    assert 0.005 < np.mean(y[100:, 1] > 1.05) < 0.1
    y, _ = steps_of(native, "magnitude")
    apparent_power = np.hypot(y[100:, 2], y[100:, 3])
    assert np.mean(apparent_power > 1.3) < 0.02
    assert apparent_power.max() > 1.27
    y, u = steps_of(native, "caps")
    assert 1.048 < np.quantile(y[:, 1], 0.99) < 1.0501
    assert 0.04 < np.quantile(u[:, 0] + u[:, 2] - y[:, 2], 0.8) < 0.11, "caps stay near the sun"
    _, u = steps_of(native, "levels")
    assert {0.5, 0.75} <= set(u[:, 0::2].flat) <= {0, *np.arange(2, 9) / 8}


@pytest.mark.parametrize("processor", LINUX_COMPILERS)
def test_arm_linux(shell, source_dir, build_library, link, native, processor, tmp_path):
    compiler, emulator = LINUX_COMPILERS[processor], LINUX_EMULATORS[processor]
    options = ["--cross-file", HERE / f"{processor}.ini", "-Ddefault_library=shared"]
    build = build_library(tmp_path, *options)
    assert_same(shell(*emulator, link(compiler, build, build / "trace")), native)

    sources = [
        source_dir / f"tests/faults/{name}.c" for name in ["open_fixture", "loop", "forgery"]
    ]
    opener = link(compiler, build, build / "open_fixture", sources)
    shell(*emulator, opener, source_dir / "tests/fixtures/checkpoint-v1.bin")


@pytest.fixture(scope="module", params=SPECS)
def firmware_build(request, shell, source_dir, tmp_path_factory):
    """One is built with the default options, and the other for size."""
    libc, build = request.param, tmp_path_factory.mktemp(request.param)
    files = ["--cross-file", BOARD / f"{libc}.ini", "--cross-file", BOARD / "mps2.ini"]
    for_size = ["-Dbuildtype=minsize", "-Db_lto=true", "-Dwerror=true"]
    shell("meson", "setup", build, source_dir, *files, *(for_size if libc == "picolibc" else []))
    shell("ninja", "-C", build, "-j", os.cpu_count())
    return libc, build


def run_on_board(shell, firmware):
    board = ["-machine", "mps2-an386", "-icount", "shift=0", "-display", "none", "-nic", "none"]
    log = firmware.with_suffix(".log")
    console = [f"file,id=console,path={log}", "-semihosting-config", "enable=on,chardev=console"]
    shell("qemu-system-arm", *board, "-chardev", *console, "-kernel", firmware)
    return log.read_text()


def test_bare_metal(shell, link, firmware_build, native):
    libc, build = firmware_build
    board = [f"-I{BOARD}", "-DON_BOARD", "-nostartfiles", f"-T{BOARD}/mps2.ld", "-Wl,--gc-sections"]
    compiler = ["arm-none-eabi-gcc", *CORTEX_M4, SPECS[libc], *board]
    firmware = link(compiler, build, build / "trace.elf", [*TRACE, BOARD / "board.c"])
    trace = run_on_board(shell, firmware).splitlines()
    assert messages_of(trace) == messages_of(native)
    # libgcc's doubles in software misround some subtractions whose exponents differ by 33.
    for loop in LOOPS:
        expected = [values[:200] for values in steps_of(native, loop)]
        np.testing.assert_allclose(steps_of(trace, loop), expected, rtol=0, atol=1e-9)


def test_the_firmware_example_fits_in_40_kb_of_ram(shell, firmware_build):
    libc, build = firmware_build
    firmware = build / "examples/cortex-m4/firmware.elf"
    lines = run_on_board(shell, firmware).splitlines()
    report = {name: int(value) for name, value in (line.split(": ") for line in lines)}
    assert report["percent of the available energy"] >= 80, "the limits are not held by idling"
    assert 0 < report["instructions a step, mean"] < report["instructions a step, most"]

    text, data, bss = map(int, shell("arm-none-eabi-size", firmware).split()[6:9])
    assert report["bytes of flash"] == pytest.approx(text + data, abs=16)
    assert report["bytes of static RAM"] == pytest.approx(data + bss, abs=16)
    assert report["bytes of static RAM"] + report["bytes of stack"] <= 40 * 1024
    assert report["bytes of flash"] <= (116 if libc == "picolibc" else 164) * 1024

    symbols = shell("arm-none-eabi-nm", "-j", firmware).split()
    assert "sofo_predictive_type" in symbols
    unused = "malloc|sbrk|printf|checkpoint_|radial|sparse|fit_effects|(learning|levels|caps)_type"
    assert [name for name in symbols if re.search(unused, name)] == []


@pytest.fixture(scope="module")
def wine(shell, tmp_path_factory):
    prefix = {"WINEPREFIX": str(tmp_path_factory.mktemp("wine")), "WINEDEBUG": "-all"}
    # A console program needs none of the 700 MB that wineboot would put into the prefix.
    overrides = {"WINEDLLOVERRIDES": "wineboot.exe=d", "WINEBOOTSTRAPMODE": "1"}

    def run(program, library_dir):
        return shell("/usr/lib/wine/wine64", program, WINEPATH=library_dir, **prefix, **overrides)

    yield run
    subprocess.run(["/usr/lib/wine/wineserver", "-k"], env=os.environ | prefix, check=False)


def assert_exports_the_api(shell, source_dir, dll):
    exported = re.findall(r"(?m)^\t\[ *\d+\] (\w+)$", shell(f"{MINGW}-objdump", "-p", dll))
    assert set(exported) == set(
        re.findall(r"(sofo_\w+);", (source_dir / "lib/sofo.map").read_text())
    )


def test_windows_with_mingw(shell, source_dir, build_library, link, wine, native, tmp_path):
    build = build_library(tmp_path, "--cross-file", HERE / "mingw64.ini")
    program = link([f"{MINGW}-gcc"], build, build / "trace.exe")
    assert "DLL Name: libsofo-1.dll" in shell(f"{MINGW}-objdump", "-p", program)
    assert_exports_the_api(shell, source_dir, build / "lib/libsofo-1.dll")
    assert_same(wine(program, build / "lib"), native)


@pytest.fixture
def clang_cl(shell, monkeypatch, tmp_path):
    """Meson's options for clang-cl, with stand-ins for the headers and libraries of MSVC."""
    (tmp_path / "clang-cl").symlink_to(Path(shutil.which("clang")).resolve())
    monkeypatch.setenv("PATH", f"{tmp_path}{os.pathsep}{os.environ['PATH']}")
    monkeypatch.setenv("INCLUDE", str(HERE / "msvc"))
    (tmp_path / "fltused.c").write_text("int _fltused;\n")
    shell("clang-cl", "/c", "fltused.c", cwd=tmp_path)
    headers = "".join(path.read_text() for path in HERE.glob("msvc/*.h"))
    functions = re.findall(r"(\w+)\((?:double|const|void|size_t)", headers)
    (tmp_path / "ucrt.def").write_text("\n".join(["LIBRARY ucrtbase.dll", "EXPORTS", *functions]))
    shell("lld-link", "/def:ucrt.def", "/machine:x64", "/out:ucrt.lib", cwd=tmp_path)
    runtime = [str(tmp_path / name) for name in ["fltused.obj", "ucrt.lib"]]
    linking = ["/nodefaultlib", "/noentry", *runtime]
    return ["--cross-file", HERE / "clang-cl.ini", f"-Dc_link_args={linking}"]


def test_windows_with_msvcs_abi_through_cmake(
    shell, source_dir, build_library, clang_cl, wine, native, tmp_path
):
    prefix, host = tmp_path / "prefix", tmp_path / "host"
    options = ["-Ddefault_library=shared", "--prefix", prefix, "--libdir", "lib"]
    build_library(tmp_path / "build", *clang_cl, *options, targets=["install"])
    assert (prefix / "lib/sofo.lib").exists()
    assert_exports_the_api(shell, source_dir, prefix / "bin/sofo-1.dll")

    toolchain = ["-DCMAKE_SYSTEM_NAME=Windows", f"-DCMAKE_C_COMPILER={MINGW}-gcc"]
    shell("cmake", "-GNinja", "-S", HERE, "-B", host, f"-DCMAKE_PREFIX_PATH={prefix}", *toolchain)
    shell("cmake", "--build", host)
    assert_same(wine(host / "trace.exe", prefix / "bin"), native)


# What clang-cl accepts, and Microsoft's compiler does not.
NOT_IN_MSVC = re.compile(
    r"""__attribute__ | __builtin_\w+ | __typeof__ | __asm__ | __int128 | __extension__
    | \bmax_align_t\b | \b_Complex\b | \b_Atomic\b | \[\s*(static|restrict|const)\b
    | /\s*0\.0*(?![\d.eE])""",
    re.VERBOSE,
)


def test_the_sources_keep_to_what_msvc_knows(shell, source_dir, tmp_path):
    for name in ["float", "limits", "stdalign", "stdarg", "stdbool", "stddef", "stdint"]:
        (tmp_path / f"{name}.h").touch()
    sources = sorted((source_dir / "lib").rglob("*.c"))
    as_msvc = ["-undef", "-nostdinc", "-D_MSC_VER=1930", "-D_WIN32", "-D_M_X64", f"-I{tmp_path}"]
    includes = [f"-I{source_dir}/include", f"-I{source_dir}/lib"]
    for header in HERE.glob("msvc/*.h"):
        (tmp_path / header.name).touch()
    text = shell("gcc", "-E", "-P", *as_msvc, *includes, *sources)
    assert "sofo_step_measured" in text
    assert {match[0] for match in NOT_IN_MSVC.finditer(text)} == set()
