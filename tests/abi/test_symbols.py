"""What the release build of the library gives to its host, and what it takes."""

import re

import pytest

# No function that prints, opens a file, reads a clock, starts a thread or ends the process.
ALLOWED_IMPORTS = re.compile(
    r"""malloc | free | mem(cpy|move|set|cmp|chr) | str(len|cmp|spn) | cblas_\w+
    | sqrt | hypot | exp | expm1 | log | log1p | pow | fmin | fmax | floor | ceil | nextafter
    | frexp | ldexp""",
    re.VERBOSE,
)


@pytest.fixture(scope="module")
def declared(source_dir):
    headers = "".join(path.read_text() for path in source_dir.glob("include/sofo/*.h"))
    return set(re.findall(r"(?m)^SOFO_API [^(]*?(\w+)\(", headers))


def test_exports_match_the_headers_and_the_version_script(shell, source_dir, build_dir, declared):
    symbols = shell("nm", "-D", "--defined-only", "-j", build_dir / "lib/libsofo.so").split()
    exported = {symbol for symbol in symbols if not symbol.startswith("SOFO_1.")}
    assert all("@@SOFO_1." in symbol for symbol in exported)
    assert {symbol.split("@")[0] for symbol in exported} == declared
    assert set(re.findall(r"(sofo_\w+);", (source_dir / "lib/sofo.map").read_text())) == declared


def test_the_cpp_header_covers_every_function(source_dir, declared):
    headers = "".join(path.read_text() for path in source_dir.glob("include/sofo/*.hpp"))
    used_as_they_are = {"sofo_version", "sofo_available_backends"}
    assert declared - set(re.findall(r"\w+", headers)) == used_as_they_are


def test_the_soname_and_the_libraries_needed(shell, build_dir):
    dynamic = shell("objdump", "-p", build_dir / "lib/libsofo.so")
    assert re.findall(r"SONAME +(\S+)", dynamic) == ["libsofo.so.1"]
    assert set(re.findall(r"NEEDED +lib(\w+)", dynamic)) <= {"c", "m", "openblas"}


def test_only_memory_and_mathematics_are_imported(shell, build_dir):
    symbols = shell("nm", "-D", "--undefined-only", build_dir / "lib/libsofo.so")
    imports = re.findall(r" U (\w+)", symbols)
    assert "malloc" in imports
    assert [name for name in imports if not ALLOWED_IMPORTS.fullmatch(name)] == []


def test_messages_use_only_the_conversions_that_the_library_formats(source_dir):
    code = "".join(path.read_text() for path in source_dir.glob("lib/**/*.[ch]"))
    tokens = re.findall(r"""(?s)/\*.*?\*/|"(?:\\.|[^"])*"|'(?:\\.|[^'])'""", code)
    strings = [token for token in tokens if token.startswith('"')]
    assert any("%zu" in string for string in strings)
    assert [s for s in strings if "%" in re.sub(r"%([%sg]|zu|l{0,2}[du])", "", s)] == []


def test_there_are_no_writable_globals(shell, build_dir):
    sections = re.findall(r"(?m)^(\.\S+) +(\d+)", shell("size", "-A", build_dir / "lib/libsofo.a"))
    used = {name for name, size in sections if int(size) > 0}
    assert ".text" in used
    # The loader makes .data.rel.ro, which holds constant pointers, read-only.
    assert [name for name in used if re.match(r"\.t?(bss|data)(?!\.rel\.ro)", name)] == []


def test_the_static_library_keeps_to_its_prefix(shell, build_dir):
    names = re.findall(r"(?m)^\w+ [A-TV-Z] (\S+)", shell("nm", build_dir / "lib/libsofo.a"))
    assert "sofo_create" in names
    assert [name for name in names if not name.startswith("sofo_")] == []
