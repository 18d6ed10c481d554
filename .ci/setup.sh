# shellcheck shell=bash
# Sourced by the scripts that run checks, from the project's root. Debian or Ubuntu.

CARGO_TARGET_DIR="$(realpath -m "${CARGO_TARGET_DIR:-target}")"
export CARGO_TARGET_DIR
export PYTHONDONTWRITEBYTECODE=1
scratch="$(mktemp -d)"
trap 'rm -rf "$scratch"' EXIT
export XDG_RUNTIME_DIR="${XDG_RUNTIME_DIR:-$scratch}"
python_environment="$CARGO_TARGET_DIR/python"
export PATH="$python_environment/bin:$PATH"

step() { printf '\n== %s (%d s)\n' "$1" "$SECONDS"; }

install_packages() {
    dpkg -s "$@" >/dev/null 2>&1 && return
    local as_root=()
    [ "$(id -u)" = 0 ] || as_root=(sudo)
    "${as_root[@]}" apt-get update -qq
    "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "$@"
}

# Installs software drivers, fonts, a display, and a Python environment with maturin.
install_for_tests() {
    install_packages mesa-vulkan-drivers libvulkan1 libegl1 libegl-mesa0 libgl1 libglx-mesa0 libgl1-mesa-dri \
        libfontconfig1 fonts-noto-cjk fonts-noto-core fonts-dejavu-core poppler-utils librsvg2-bin python3-venv procps \
        xvfb xauth xdotool libxkbcommon-x11-0 libxcursor1 libxi6 libx11-xcb1 libxrender1
    [ -x "$python_environment/bin/pip" ] || python3 -m venv "$python_environment"
    "$python_environment/bin/pip" install --quiet maturin
    # The shell may remember the system's python3.
    hash -r
}

# Installs a browser, and Node.js if there is none.
install_for_web() {
    install_packages chromium
    command -v npm >/dev/null || install_packages nodejs npm
    if ! node -e 'process.exit(Number(parseInt(process.versions.node) < 20))' 2>/dev/null; then
        echo "Node.js 20 or later is needed, with npm: see https://nodejs.org" >&2
        return 1
    fi
}

install_clippy() {
    if ! { cargo fmt --version && cargo clippy --version; }; then
        rustup component add rustfmt clippy
    fi
}

on_a_display() { xvfb-run -a -s "-screen 0 1600x1000x24" "$@"; }

# The unit tests compile the whole crate a second time. Less optimisation saves far more time there than it costs.
unit_tests() { cargo test --release --locked --lib --config profile.release.package.mixlabel.opt-level=1 "$@"; }

# Prints the folder of real data, or nothing if there is none. See docs/development.md.
real_data() {
    local folder="${MIXLABEL_DATA:-../shared/data}"
    if [ -n "${MIXLABEL_DATA:-}" ] || [ -d "$folder" ]; then
        realpath "$folder"
    fi
}
