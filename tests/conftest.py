"""Fixtures of the tests that build and run outside programs."""

import os
import shlex
import subprocess
from pathlib import Path

import pytest


@pytest.fixture(scope="session")
def source_dir():
    return Path(__file__).resolve().parent.parent


@pytest.fixture(scope="session")
def build_dir(source_dir):
    """The release build of ./dev test."""
    folder = Path(os.environ.get("SOFO_BUILD_DIR", source_dir / "build-dev/release")).resolve()
    assert (folder / "lib/libsofo.so").exists(), "run ./dev test release first"
    return folder


@pytest.fixture(scope="session")
def shell():
    """Runs a command that must succeed, with keywords as environment, and returns its output."""

    def run(*command, cwd=None, **environment):
        result = subprocess.run(
            [str(word) for word in command],
            cwd=cwd,
            env=os.environ | {name: str(value) for name, value in environment.items()},
            capture_output=True,
            text=True,
            timeout=600,
            check=False,
        )
        if result.returncode != 0:
            output = result.stdout[-4000:] + result.stderr[-4000:]
            pytest.fail(f"{shlex.join(result.args)} gave {result.returncode}:\n{output}")
        return result.stdout

    return run


@pytest.fixture(scope="session")
def build_library(shell, source_dir):
    """Builds libsofo alone, with warnings as errors."""

    def build(folder, *options, targets=()):
        alone = ["-Dsim=disabled", "-Dexamples=disabled", "-Dtests=disabled", "-Dwerror=true"]
        shell("meson", "setup", folder, source_dir, *alone, *options)
        shell("ninja", "-C", folder, "-j", os.cpu_count(), *targets)
        return folder

    return build
