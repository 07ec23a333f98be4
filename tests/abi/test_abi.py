"""The library's binary interface is the baseline's, and the check of that can fail."""

import re
import shutil
import subprocess
from pathlib import Path

import pytest

HERE = Path(__file__).parent
RELEASED = {"1.0": HERE / "baseline", "1.1": HERE / "baseline-1.1"}
BASELINE = HERE / "baseline-1.2"


class Tree:
    """A copy of the library's sources, to edit and to dump the ABI of."""

    def __init__(self, shell, source_dir, folder):
        self.shell, self.tool, self.folder = shell, source_dir / "scripts/abi", folder
        for name in ["include", "lib"]:
            shutil.copytree(source_dir / name, folder / name)
        for name in ["meson.build", "meson_options.txt"]:
            shutil.copy(source_dir / name, folder)
        (folder / "examples").mkdir()
        (folder / "examples/meson.build").touch()
        self.unedited = self.dump("unedited")

    def dump(self, name):
        self.shell(self.tool, "dump", self.folder, self.folder / "build", self.folder / name)
        return self.folder / name

    def compare(self, old, new, mode="compare"):
        command = [self.tool, mode, old, new]
        return subprocess.run(command, capture_output=True, text=True, check=False)

    def dump_after(self, edits):
        originals = {}
        try:
            for pattern, replacement in edits.items():
                paths = self.folder.glob("[il]*/**/*.[ch]")
                paths = [path for path in paths if re.search(pattern, path.read_text())]
                assert paths, f"no source has {pattern}"
                for path in paths:
                    originals.setdefault(path, path.read_text())
                    path.write_text(re.sub(pattern, replacement, path.read_text()))
            return self.dump("edited")
        finally:
            for path, text in originals.items():
                path.write_text(text)


@pytest.fixture(scope="module")
def tree(shell, source_dir, tmp_path_factory):
    return Tree(shell, source_dir, tmp_path_factory.mktemp("tree"))


def test_the_abi_is_the_baselines(tree):
    result = tree.compare(BASELINE, tree.unedited)
    assert result.returncode == 0, f"{result.stdout}\nIf this only adds to the ABI, run ./dev abi"


@pytest.mark.parametrize("release", RELEASED)
def test_the_abi_only_adds_to_that_of_each_release(tree, release):
    for later in [BASELINE, tree.unedited]:
        result = tree.compare(RELEASED[release], later, "extends")
        assert result.returncode == 0, result.stdout


def versions(description):
    text = (description / "libsofo.abi").read_text()
    return dict(re.findall(r"<elf-symbol name='(\w+)' version='SOFO_([\d.]+)'", text))


def test_each_function_is_in_the_node_of_the_release_that_added_it(source_dir, tree):
    first, second = versions(RELEASED["1.0"]), versions(RELEASED["1.1"])
    now = versions(tree.unedited)
    assert "sofo_create" in first
    assert now == dict.fromkeys(now, "1.2") | dict.fromkeys(second, "1.1") | first
    headers = "".join(path.read_text() for path in source_dir.glob("include/sofo/*.h"))
    since = re.findall(r"@since[\s*]+([\d.]+)\s*\*/\s*SOFO_API [^(]*?(\w+)\(", headers)
    assert {name: release for release, name in since} == now


def test_the_baseline_has_every_function_and_nothing_private():
    text = (BASELINE / "libsofo.abi").read_text()
    symbols = set(re.findall(r"<elf-symbol name='(\w+)'", text))
    assert "sofo_create" in symbols
    assert symbols == set(re.findall(r"<function-decl name='(\w+)'", text))
    assert "<data-member" not in text
    assert "path='/" not in text


def test_changed_types_are_caught(tree):
    parameter = {r"(sofo_set_regularization\([^)]*)double": r"\1float"}
    callback = {r"(\(\*sofo_project_fn\)\([^)]*)uint64_t": r"\1uint32_t"}
    edited = tree.dump_after(parameter | callback)
    for mode in ["compare", "extends"]:
        result = tree.compare(tree.unedited, edited, mode)
        assert result.returncode != 0
        assert "sofo_set_regularization(" in result.stdout
        assert "sofo_set_projection(" in result.stdout


def test_a_lost_function_is_no_extension(tree, tmp_path):
    description = shutil.copytree(tree.unedited, tmp_path / "old") / "libsofo.abi"
    description.write_text(description.read_text().replace("sofo_reset", "sofo_restart"))
    result = tree.compare(description.parent, tree.unedited, "extends")
    assert result.returncode != 0
    assert "sofo_restart" in result.stdout


@pytest.mark.parametrize("mode", ["compare", "extends"])
def test_a_changed_constant_is_caught(tree, mode, tmp_path):
    constants = shutil.copytree(tree.unedited, tmp_path / "old") / "constants.txt"
    constants.write_text(constants.read_text().replace("BUSY (-6)", "BUSY (-60)"))
    result = tree.compare(constants.parent, tree.unedited, mode)
    assert result.returncode != 0
    assert "SOFO_ERROR_BUSY" in result.stdout


def test_a_private_change_passes(tree):
    edited = tree.dump_after({r"(?s)(struct sofo_controller \{.*?)\n\};": r"\1 double more; };"})
    result = tree.compare(tree.unedited, edited)
    assert result.returncode == 0, result.stdout
