# Functions that get the tools for other platforms. `.ci/run`, `.ci/platforms` and `.ci/web` source this.

# Installs those of the Debian packages that are missing. Other systems must have the tools already.
install_packages() {
    command -v dpkg-query >/dev/null || return 0
    local missing=() package
    for package in "$@"; do
        [ "$(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null)" = installed ] || missing+=("$package")
    done
    [ ${#missing[@]} -gt 0 ] || return 0
    if [ "$(id -u)" != 0 ]; then
        echo "Install these packages first: ${missing[*]}" >&2
        return 1
    fi
    apt-get update -qq
    DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "${missing[@]}" >/dev/null
}

# Makes `cargo` a toolchain that can build for the targets: rustup's, or else conda-forge's.
# It fails if neither can be had.
use_toolchain_for() {
    timeout 300 rustup target add "$@" >/dev/null 2>&1 && return

    local version=1.96
    local prefix=${XDG_CACHE_HOME:-$HOME/.cache}/auph/rust-$version
    local packages=(
        rust rust-src
        rust-std-{x86_64-unknown-linux-gnu,aarch64-apple-darwin,x86_64-pc-windows-msvc,wasm32-unknown-unknown}
    )
    if [ "$(cat "$prefix/.complete" 2>/dev/null)" != "${packages[*]}" ]; then
        rm -rf "$prefix"
        # Its dependencies are a C toolchain, and the system's own will do.
        timeout 600 micromamba create --yes --quiet --prefix "$prefix" --no-deps \
            --override-channels --channel conda-forge "${packages[@]/%/=$version}" || return
        "$prefix/bin/rustc" --version >/dev/null && "$prefix/bin/cargo" --version >/dev/null || return
        echo "${packages[*]}" >"$prefix/.complete"
    fi
    export PATH=$prefix/bin:$PATH
}

# Runs cargo for a target. If the toolchain has no standard library for it, that is built too.
cargo_for() {
    local target=$1 subcommand=$2
    shift 2
    export CARGO_TARGET_DIR=$PWD/target/cross
    if [ -d "$(rustc --print target-libdir --target "$target")" ]; then
        cargo "$subcommand" --target "$target" "$@"
    else
        RUSTC_BOOTSTRAP=1 cargo "$subcommand" --target "$target" -Zbuild-std "$@"
    fi
}

# For `check` and `clippy`. They link nothing, so the dependencies' C need not be compiled, and the
# target's SDK is not needed.
cargo_without_c_for() (
    export "CC_${1//-/_}=true" "AR_${1//-/_}=true" SDKROOT=/
    cargo_for "$@"
)
