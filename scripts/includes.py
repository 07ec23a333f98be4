"""Checks that includes run downwards, and in no circle: includes.py [CHECKOUT]

A module is a .c file and the .h file of its name. Public headers lie outside the roots below, and
under all of their layers.
"""

import os
import re
import sys
from collections.abc import Iterator
from graphlib import CycleError, TopologicalSorter
from pathlib import Path

# Each root's folders, from the lowest up. Files in the root itself lie above them all.
LAYERS = {
    "lib": ["base", "parts", "stages"],
    "subprojects/feeder/src": ["text", "network", "csv", "layouts", "matpower", "profiles", "flow"],
    "subprojects/feeder/include": ["feeder"],
    "examples/sim": ["base", "options", "plant", "control", "reports", "commands"],
}
INCLUDE = re.compile(r'(?m)^[ \t]*#[ \t]*include[ \t]*["<]([^">]+)[">]')


def included(root: Path, source: Path) -> Iterator[Path]:
    """The files under the root that the source includes. Paths are relative to the root."""
    for name in INCLUDE.findall((root / source).read_text(encoding="utf-8")):
        places = [Path(os.path.normpath(root / folder / name)) for folder in (source.parent, "")]
        found = next((place for place in places if place.is_file()), None)
        if found is not None and found.is_relative_to(root):
            yield found.relative_to(root)


def folder_of(source: Path) -> str:
    return source.parts[0] if len(source.parts) > 1 else ""


def faults_in(root: Path, layers: list[str]) -> Iterator[str]:
    sources = sorted(path.relative_to(root) for path in root.rglob("*.[ch]"))
    if not sources:
        yield "there are no sources"
    height = {folder: index for index, folder in enumerate([*layers, ""])}
    for folder in sorted({folder_of(source) for source in sources} - height.keys()):
        yield f"the folder {folder} is none of the layers in scripts/includes.py"

    needs: dict[Path, list[Path]] = {}
    for source in sources:
        module = source.with_suffix("")
        for header in included(root, source):
            if height.get(folder_of(header), 0) > height.get(folder_of(source), len(layers)):
                yield f"{source} includes {header}, which lies above it"
            if header.with_suffix("") != module:
                needs.setdefault(module, []).append(header.with_suffix(""))
    try:
        TopologicalSorter(needs).prepare()
    except CycleError as error:
        yield "a circle: " + " -> ".join(str(module) for module in reversed(error.args[1]))


def main() -> int:
    checkout = (Path(sys.argv[1]) if len(sys.argv) > 1 else Path(__file__).parent / "..").resolve()
    faults = [
        f"{root}: {fault}"
        for root, layers in LAYERS.items()
        for fault in faults_in(checkout / root, layers)
    ]
    print("\n".join(faults) or "Includes run downwards, and in no circle.")
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main())
