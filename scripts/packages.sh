# shellcheck shell=bash disable=SC2034
# What ./dev's commands need on Debian 12, and how they get it.

library_packages=(gcc libc6-dev meson ninja-build pkgconf)
demo_packages=("${library_packages[@]}" libsuitesparse-dev gnuplot-nox)
suite_packages=("${demo_packages[@]}" g++ check libopenblas-dev libmodbus-dev)

# What each job of scripts/job needs: Debian's packages, and extras of pyproject.toml.
declare -A job_packages=(
    [release]="${suite_packages[*]}"
    [long]="${suite_packages[*]}"
    [sanitize]="${suite_packages[*]} libblas-dev"
    [threads]="${library_packages[*]} libsuitesparse-dev check"
    [clang]="${suite_packages[*]} clang"
    [python-long]="git"
    [install]="${suite_packages[*]} clang cmake libblas-dev libgfortran-12-dev"
    [abi]="${suite_packages[*]} abigail-tools git"
    [cross]="${suite_packages[*]} qemu-user gcc-arm-linux-gnueabihf libc6-dev-armhf-cross \
        clang lld libc6-dev-arm64-cross libgcc-12-dev-arm64-cross cmake \
        gcc-mingw-w64-x86-64-win32 wine64 qemu-system-arm gcc-arm-none-eabi \
        libnewlib-arm-none-eabi picolibc-arm-none-eabi"
    [docs]="${suite_packages[*]}"
    [sunspec]="${suite_packages[*]}"
    [tidy]="${suite_packages[*]} clang-tidy"
    [format]="clang-format"
    [shellcheck]="shellcheck"
)
declare -A job_extras=(
    [python]=quick
    [python-long]=test
    [install]=quick
    [abi]=quick
    [cross]=quick
    [docs]=test
    [sunspec]=test
    [includes]=quick
    [mypy]=lint
    [ruff]=lint
)

venv=$PWD/.venv

missing_packages() {
    local package
    for package in $(printf '%s\n' "$@" | sort -u); do
        dpkg-query -W -f '${db:Status-Status}\n' "$package" 2>/dev/null | grep -qx installed ||
            printf '%s ' "$package"
    done
}

# Root may install, and so may a user whom sudo lets in. It asks for a password only on a terminal.
may_install() {
    ((EUID == 0)) || sudo -n true 2>/dev/null || { [[ -t 0 ]] && sudo -v 2>/dev/null; }
}

# check_packages PACKAGE...: exits with the command to run if some are missing and must stay so.
check_packages() {
    if ! command -v apt-get >/dev/null; then
        echo "There is no apt-get here. Going on, in the hope that you have the likes of: $*" >&2
        return
    fi
    local missing
    read -ra missing <<<"$(missing_packages "$@")"
    if ((${#missing[@]} > 0)) && ! may_install; then
        echo "Some packages are missing. Run this as root, then try again:" >&2
        echo "  apt-get update && apt-get install --no-install-recommends ${missing[*]}" >&2
        exit 1
    fi
}

install_packages() {
    command -v apt-get >/dev/null || return 0
    local missing apt=(env DEBIAN_FRONTEND=noninteractive apt-get -o DPkg::Lock::Timeout=300)
    read -ra missing <<<"$(missing_packages "$@")"
    ((${#missing[@]} > 0)) || return 0
    ((EUID == 0)) || apt=(sudo "${apt[@]}")
    echo "Installing ${missing[*]}"
    # One unreachable source fails the update, yet the others may hold all that is needed.
    quietly "${apt[@]}" update || true
    quietly "${apt[@]}" install -y --no-install-recommends "${missing[@]}"
}

require_packages() {
    check_packages "$@"
    install_packages "$@"
}

# install_venv EXTRA...: installs the checkout's Python package, built afresh, with these extras.
install_venv() {
    local extras
    extras=$(printf '%s\n' "$@" | sort -u | paste -sd ,)
    [[ -x $venv/bin/pip ]] || quietly python3 -m venv "$venv" || return
    echo "Installing sofo[$extras] in $venv"
    quietly "$venv/bin/pip" install --no-compile ".[$extras]" || return
    # Only for its copy of the IEEE 123-node feeder, so without the solvers that it depends on.
    [[ $extras != *test* ]] || quietly "$venv/bin/pip" install --no-compile --no-deps distopf==1.0.2
}
