"""The code in the README and the manual runs, and their links lead somewhere."""

import re
import sys
import textwrap
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
PAGES = sorted([*ROOT.glob("README.md"), *ROOT.glob("doc/*.md")])
API_PAGE = ROOT / "doc/api.md"
FENCE = re.compile(r"(?ms)^( *)```(\S*)\n(.*?)^\1```$")
COMPILERS = {"c": ["cc", "-std=c11"], "cpp": ["c++", "-std=c++17"]}


def blocks(page, *languages):
    """Each block of these languages: the number of its fence's line, its language and its code."""
    text = page.read_text()
    return [
        (text.count("\n", 0, found.start()) + 1, found[2], textwrap.dedent(found[3]))
        for found in FENCE.finditer(text)
        if found[2] in languages
    ]


def c_blocks(with_main):
    return [
        pytest.param(language, code, id=f"{page.name}:{line}")
        for page in PAGES
        if page != API_PAGE
        for line, language, code in blocks(page, *COMPILERS)
        if bool(re.search(r"\bmain\(", code)) == with_main
    ]


def unindented(code):
    return "\n" + "\n".join(line.strip() for line in code.strip().splitlines()) + "\n"


@pytest.mark.parametrize(("language", "code"), c_blocks(with_main=True))
def test_a_program_compiles_and_runs(shell, build_dir, language, code, tmp_path):
    source = tmp_path / f"host.{language}"
    source.write_text(code)
    flags = ["-Wall", "-Wextra", "-pedantic", "-Werror", f"-I{ROOT}/include"]
    libraries = [f"-L{build_dir}/lib", "-lsofo", "-lm", "-pthread"]
    shell(*COMPILERS[language], *flags, source, *libraries, cwd=tmp_path)
    shell("./a.out", cwd=tmp_path, LD_LIBRARY_PATH=build_dir / "lib")


@pytest.mark.parametrize(("language", "code"), c_blocks(with_main=False))
def test_a_fragment_is_an_excerpt(language, code):
    files = [*ROOT.glob("examples/**/*.[ch]"), *ROOT.glob("include/sofo/*.h")]
    if language == "cpp":
        files += ROOT.glob("[ei]*/**/*.[ch]pp")
    found = any(unindented(code) in unindented(file.read_text()) for file in files)
    assert found, "a block without main() must be lines of a file in examples/ or include/"


@pytest.mark.parametrize(
    "page", [page for page in PAGES if blocks(page, "python")], ids=lambda page: page.name
)
def test_the_python_of_a_page_runs(shell, page, tmp_path):
    # Each line keeps its number, so that a traceback points into the page.
    script = ""
    for line, _, code in blocks(page, "python"):
        script += "\n" * (line - script.count("\n")) + code
    (tmp_path / f"{page.stem}_page.py").write_text(script)
    shell(sys.executable, f"{page.stem}_page.py", cwd=tmp_path)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_and_names_exist(page):
    text = FENCE.sub("", page.read_text())
    targets = re.findall(r"\]\((?!\w+:)([^)#\s]+)[^)]*\)", re.sub(r"`[^`]*`", "", text))
    assert [target for target in targets if not (page.parent / target).exists()] == []
    headers = "".join(path.read_text() for path in ROOT.glob("include/sofo/*"))
    functions = re.findall(r"`(sofo_\w+)(?<!_name)\(", text)  # "_name" is a placeholder.
    assert set(functions) - set(re.findall(r"\w+", headers)) == set()


def test_the_api_reference_is_current(shell):
    text = API_PAGE.read_text()
    assert shell(sys.executable, ROOT / "scripts/api_doc.py") == text, "run ./dev api"
    exported = re.findall(r"(sofo_\w+);", (ROOT / "lib/sofo.map").read_text())
    assert [name for name in exported if f"\n### {name}\n" not in text] == []
