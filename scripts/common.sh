# shellcheck shell=bash
# What all of ./dev's scripts share. Source it from the root of the checkout.

builds=$PWD/build-dev
mkdir -p "$builds"

source scripts/packages.sh

# configure NAME: sets up the build folder of that name, anew if its options have changed.
configure() {
    local dir=$builds/$1 compilers=() options
    local strict=(-Dwerror=true -Dtests=enabled -Dexamples=enabled -Dsim=enabled)
    case $1 in
    demo) options=(-Dsim=enabled -Dtests=disabled) ;;
    release) options=("${strict[@]}" -Dblas=openblas --prefix "$dir/prefix" --libdir lib) ;;
    sanitize) options=("${strict[@]}" -Dblas=reference '-Db_sanitize=address,undefined'
        -Doptimization=1 -Dc_args=-g1) ;;
    threads) options=(-Dblas=none -Db_sanitize=thread -Doptimization=1 -Dc_args=-g1
        -Dtests=enabled -Dsim=enabled) ;;
    clang)
        compilers=(CC=clang CXX=clang++)
        options=("${strict[@]}" -Dblas=none -Doptimization=1)
        ;;
    coverage) options=(-Db_coverage=true -Dbuildtype=debug -Dtests=enabled -Dsim=disabled) ;;
    esac
    [[ $(cat "$dir/options" 2>/dev/null) == "${options[*]}" ]] && return
    rm -rf "$dir"
    quietly env "${compilers[@]}" meson setup "$dir" "${options[@]}"
    echo "${options[*]}" >"$dir/options"
}

# build NAME: configures and compiles it. Jobs that share a build take turns.
build() {
    (
        flock 9
        configure "$1"
        ninja -C "$builds/$1" -j "$(nproc)"
    ) 9>"$builds/$1.lock"
}

# quietly COMMAND...: shows the command's output only if it fails.
quietly() {
    local output
    output=$("$@" 2>&1) && return
    echo "$output" >&2
    return 1
}
