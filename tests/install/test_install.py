"""Outside programs build against the installed library, in each of the usual ways."""

import json
import os
import re
import shutil
from pathlib import Path

import pytest

HOST = Path(__file__).parent / "host"
HEADERS = sorted(path.name for path in (HOST.parents[2] / "include/sofo").glob("*.h*"))
STRICT = ["-Wall", "-Wextra", "-Wshadow", "-Wconversion", "-pedantic", "-Werror"]
BLAS_FILES = {"openblas": "/libopenblas", "reference": "/blas/libblas.so"}


@pytest.fixture(scope="session")
def prefixes(shell, build_dir, build_library, tmp_path_factory):
    """An installation for each BLAS. That with the reference BLAS is built with no C++ compiler."""
    options = json.loads((build_dir / "meson-info/intro-buildoptions.json").read_text())
    release = Path(next(option["value"] for option in options if option["name"] == "prefix"))
    assert release.is_relative_to(build_dir), "this test installs only inside the build folder"
    shutil.rmtree(release, ignore_errors=True)
    shell("meson", "install", "-C", build_dir, "--no-rebuild")

    folder = tmp_path_factory.mktemp("reference")
    (folder / "no-cpp.ini").write_text("[binaries]\ncpp = 'false'\n")
    reference = folder / "prefix"
    build_library(
        folder / "build",
        *["-Dblas=reference", "-Dexamples=auto", "-Dtests=auto", "-Dbuildtype=debug"],
        *["--native-file", folder / "no-cpp.ini", "--prefix", reference, "--libdir", "lib"],
        targets=["lib/libsofo.so.1.1.0", "lib/libsofo.a"],
    )
    shell("meson", "install", "-C", folder / "build", "--no-rebuild")
    return {"openblas": release, "reference": reference}


@pytest.fixture
def pkg_config(shell):
    def flags(prefix, *options):
        path = prefix / "lib/pkgconfig"
        return shell("pkg-config", *options, "sofo", PKG_CONFIG_PATH=path).split()

    return flags


def assert_loaded(output, blas, shared):
    assert ("/libsofo.so.1" in output) == shared
    assert [name for name, file in BLAS_FILES.items() if file in output] == [blas]


@pytest.mark.parametrize("blas", BLAS_FILES)
def test_pkg_config_shared(shell, prefixes, pkg_config, blas, tmp_path):
    flags = pkg_config(prefixes[blas], "--cflags", "--libs")
    shell("cc", "-std=c99", *STRICT, HOST / "host.c", *flags, "-o", tmp_path / "host")
    output = shell(tmp_path / "host", LD_LIBRARY_PATH=prefixes[blas] / "lib")
    assert output.split()[:1] == pkg_config(prefixes[blas], "--modversion")
    assert_loaded(output, blas, shared=True)


@pytest.mark.parametrize("blas", BLAS_FILES)
def test_pkg_config_static(shell, prefixes, pkg_config, blas, tmp_path):
    flags = pkg_config(prefixes[blas], "--cflags", "--libs", "--static")
    shell("cc", "-static", HOST / "host.c", *flags, "-o", tmp_path / "host")
    assert ".so" not in shell(tmp_path / "host")


@pytest.mark.parametrize("blas", BLAS_FILES)
def test_cmake_finds_a_moved_installation(shell, source_dir, prefixes, blas, tmp_path):
    prefix = shutil.copytree(prefixes[blas], tmp_path / "moved", symlinks=True)
    build = tmp_path / "build"
    example = f"-DCPP_EXAMPLE={source_dir}/examples/cpp/batteries.cpp"
    shell("cmake", "-GNinja", "-S", HOST, "-B", build, f"-DCMAKE_PREFIX_PATH={prefix}", example)
    assert str(prefixes[blas]) not in (build / "build.ninja").read_text()
    shell("cmake", "--build", build)
    assert_loaded(shell(build / "shared"), blas, shared=True)
    assert_loaded(shell(build / "static"), blas, shared=False)
    shell(build / "batteries")


@pytest.mark.parametrize("link", ["into the prefix", "out of the prefix"])
def test_cmake_follows_a_symbolic_link(shell, source_dir, prefixes, link, tmp_path):
    root = tmp_path / "root"
    if link == "into the prefix":  # As /lib leads to /usr/lib.
        shutil.copytree(prefixes["reference"], root / "usr", symlinks=True)
        (root / "lib").symlink_to("usr/lib")
    else:
        shutil.copytree(prefixes["reference"], root, symlinks=True)
        (root / "lib").symlink_to((root / "lib").rename(tmp_path / "other-disk"))
    build = tmp_path / "build"
    example = f"-DCPP_EXAMPLE={source_dir}/examples/cpp/batteries.cpp"
    shell("cmake", "-GNinja", "-S", HOST, "-B", build, f"-DCMAKE_PREFIX_PATH={root}", example)
    shell("cmake", "--build", build, "--target", "shared")
    assert str(root) in (build / "build.ninja").read_text()
    assert_loaded(shell(build / "shared"), "reference", shared=True)


@pytest.fixture
def fortran_only_openblas(shell, tmp_path):
    """The environment of a machine with no other BLAS."""
    (tmp_path / "blas.c").write_text("void dgemv_(void) {}\n")
    shell("cc", "-shared", "blas.c", "-o", "libopenblas.so", cwd=tmp_path)
    package = f"Name: OpenBLAS\nDescription:\nVersion: 0.3.21\nLibs: {tmp_path}/libopenblas.so\n"
    (tmp_path / "openblas.pc").write_text(package)
    return {"PKG_CONFIG_LIBDIR": str(tmp_path), "PKG_CONFIG_PATH": "", "CMAKE": "false"}


def test_an_openblas_without_cblas(shell, source_dir, fortran_only_openblas, tmp_path):
    alone = ["-Dsim=disabled", "-Dexamples=disabled", "-Dtests=disabled"]
    setup = ["meson", "setup", *alone]
    passed_over = shell(*setup, tmp_path / "auto", source_dir, **fortran_only_openblas)
    assert "openblas found: YES" in passed_over
    assert re.search(r"CBLAS *: none", passed_over)
    with pytest.raises(pytest.fail.Exception, match="This OpenBLAS has no CBLAS"):
        shell(*setup, "-Dblas=openblas", tmp_path / "named", source_dir, **fortran_only_openblas)


def test_meson_subproject(shell, source_dir, tmp_path):
    host = shutil.copytree(HOST, tmp_path / "host")
    (host / "subprojects").mkdir()
    (host / "subprojects/sofo").symlink_to(source_dir)
    build = tmp_path / "build"
    shell("meson", "setup", build, host, "--force-fallback-for=sofo")
    targets = json.loads(shell("meson", "introspect", "--targets", build))
    built = {target["name"] for target in targets if target["build_by_default"]}
    assert built == {"sofo", "by_fallback", "by_subproject"}
    shell("ninja", "-C", build, "-j", os.cpu_count())
    for program in ["by_fallback", "by_subproject"]:
        assert_loaded(shell(build / program), "openblas", shared=False)


@pytest.mark.parametrize("header", HEADERS)
def test_a_header_compiles_alone(shell, prefixes, header, tmp_path):
    source = tmp_path / "source"
    source.write_text(f"#include <sofo/{header}>\n" * 2)
    dialects = [("c", "c99"), ("c++", "c++11")] if header.endswith(".h") else [("c++", "c++17")]
    include = f"-I{prefixes['openblas']}/include"
    for language, standard in dialects:
        shell("gcc", "-x", language, f"-std={standard}", *STRICT, "-fsyntax-only", include, source)


def test_the_installed_simulator_runs(shell, prefixes):
    prefix = prefixes["openblas"]
    output = shell(prefix / "bin/sofo-sim", "run", "--json", LD_LIBRARY_PATH=prefix / "lib")
    assert 1 < json.loads(output)["v_max"] < 1.2
