#!/usr/bin/env bash
# Tests the Rust crates and the Python package, and first installs what those tests need. Debian or Ubuntu.
set -euo pipefail
cd "$(dirname "$0")/.."
source .ci/setup.sh

step "Install"
install_for_tests

step "Unit tests"
unit_tests --no-fail-fast

step "The program and the library"
cargo test --release --locked --test cli
cargo test --release --locked --doc

step "The Python package"
maturin build --release --out "$scratch"
wheel="$(ls "$scratch"/mixlabel-*-abi3-*.whl)"
# An earlier wheel has the same version, so pip would keep it.
pip install --quiet --force-reinstall --no-deps "$wheel"
pip install --quiet --no-compile "${wheel}[test]"
on_a_display pytest --quiet -p no:cacheprovider
