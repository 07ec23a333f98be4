"""Installs the package in each documented way, and uses it with the sources gone."""

import os
import re
import shutil
import subprocess
import sys
import sysconfig
import zipfile

import pytest

pytestmark = pytest.mark.long

SOURCES = ["doc", "include", "lib"]
FILES = ["LICENSE", "meson.build", "meson_options.txt", "pyproject.toml"]
TOOLS = os.environ | {"PATH": sysconfig.get_path("scripts") + os.pathsep + os.environ["PATH"]}
QUICK = "--config-settings=setup-args=-Doptimization=0"

USE = """
import importlib.metadata, sys
sys.path.insert(0, sys.argv[1])
import sofo
assert sofo.__file__.startswith(sys.argv[1]), sofo.__file__
assert sofo.__version__ == importlib.metadata.version("sofo")
assert not {"scipy", "pandas", "pandapower"} & sys.modules.keys()
controller = sofo.Controller(1, 1, sensitivity=[[2]], output_quadratic=(1, 6), step_size=0.1)
for _ in range(50):
    controller.step_measured(controller.setpoint, 2 * controller.setpoint)
print(controller.setpoint[0])
"""


def call(*command, cwd, env=None):
    done = subprocess.run(command, cwd=cwd, env=env, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def pip(*arguments, cwd):
    """Offline, with the build tools of this environment, and with no C package to be found."""
    env = TOOLS | {"PKG_CONFIG_LIBDIR": os.devnull, "PKG_CONFIG_PATH": ""}
    offline = "--no-index", "--no-deps", "--no-build-isolation", "--no-cache-dir"
    call(sys.executable, "-m", "pip", *arguments, *offline, cwd=cwd, env=env)


@pytest.fixture
def source(root, tmp_path):
    copy = tmp_path / "source"
    for name in SOURCES:
        shutil.copytree(root / name, copy / name)
    for name in FILES:
        shutil.copy(root / name, copy)
    return copy


def assert_works(source, site):
    shutil.rmtree(source)
    assert float(call(sys.executable, "-I", "-c", USE, site, cwd=site.parent)) == pytest.approx(3)


def test_from_a_folder(source, tmp_path):
    pip("install", ".", "--target", tmp_path / "site", QUICK, cwd=source)
    assert_works(source, tmp_path / "site")


def test_from_git(source, tmp_path):
    call("git", "init", cwd=source)
    call("git", "add", ".", cwd=source)
    identity = "-c", "user.name=test", "-c", "user.email=test@localhost"
    call("git", *identity, "commit", "--no-gpg-sign", "-m", "Test", cwd=source)
    pip("install", "git+" + source.as_uri(), "--target", "site", QUICK, cwd=tmp_path)
    assert_works(source, tmp_path / "site")


def test_from_a_wheel(root, source, tmp_path):
    pip("wheel", source, cwd=tmp_path)
    (wheel,) = tmp_path.glob("sofo-*.whl")
    assert wheel.stem.endswith("-py3-none-" + sysconfig.get_platform().replace("-", "_"))
    with zipfile.ZipFile(wheel) as archive:
        names = {name for name in archive.namelist() if ".dist-info/" not in name}
    package = root / "lib" / "python" / "sofo"
    modules = {str(path.relative_to(package.parent)) for path in package.rglob("*.py")}
    assert names == modules | {"sofo/py.typed", "sofo/libsofo.so"}

    # This refuses a wheel that asks too much of the system, and would copy in any other library.
    call(sys.executable, "-m", "auditwheel", "repair", wheel, cwd=tmp_path, env=TOOLS)
    (wheel,) = tmp_path.glob("wheelhouse/sofo-*-py3-none-manylinux*.whl")
    pip("install", wheel, "--target", "site", cwd=tmp_path)
    assert_works(source, tmp_path / "site")
    dynamic = call("readelf", "--dynamic", "site/sofo/libsofo.so", cwd=tmp_path)
    assert set(re.findall(r"NEEDED.*\[(\w+)", dynamic)) <= {"libc", "libm"}
