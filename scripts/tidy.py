"""Runs clang-tidy on all cores, once for each file: tidy.py BUILD_DIR FILE...

Left to itself, clang-tidy reads a file again for every target that compiles it. Files that Meson
does not build get the flags of a neighbour.
"""

import json
import os
import re
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

INCLUDES = ["include", "subprojects/feeder/include"]

# Outside the library the path analyzer gets a tenth of its budget, or it would take a quarter of
# CI's time. The other checks are the same everywhere.
SHORT_ANALYSIS = ["-Xclang", "-analyzer-config", "-Xclang", "max-nodes=22500"]


def is_clean(database: str, file: str) -> bool:
    flags = [f"-I{Path(folder).resolve()}" for folder in INCLUDES]
    if not file.startswith("lib/"):
        flags += SHORT_ANALYSIS
    extras = [f"--extra-arg={flag}" for flag in flags]
    command = ["clang-tidy", "--quiet", "-p", database, *extras, file]
    result = subprocess.run(command, capture_output=True, text=True, check=False)
    if result.returncode != 0:
        print(result.stdout + result.stderr, flush=True)
    return result.returncode == 0


def main() -> int:
    build, files = Path(sys.argv[1]), sys.argv[2:]
    commands = json.loads((build / "compile_commands.json").read_text())
    for command in commands:
        # They are gcc's, and clang lacks some of its flags for warnings and code generation.
        command["command"] = re.sub(r" -[fW]\S+", "", command["command"])
    first_commands = {command["file"]: command for command in reversed(commands)}
    with tempfile.TemporaryDirectory() as database, ThreadPoolExecutor(os.cpu_count()) as pool:
        Path(database, "compile_commands.json").write_text(json.dumps([*first_commands.values()]))
        clean = list(pool.map(lambda file: is_clean(database, file), files))
    print(f"{sum(clean)} of {len(files)} files are clean")
    return 0 if all(clean) else 1


if __name__ == "__main__":
    sys.exit(main())
