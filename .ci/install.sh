#!/usr/bin/env bash
# Installs the packaged crate and the git repository, and labels a demo with each, away from the checkout.
# Usage: install.sh SCRATCH_FOLDER, with CARGO_TARGET_DIR set.
set -euo pipefail
repository="$PWD"

cargo package --locked --no-verify --allow-dirty
crate="$(cargo pkgid | sed 's/.*[#@]//')"
tar -xzf "$CARGO_TARGET_DIR/package/mixlabel-$crate.crate" -C "$1"
cd "$1"
# The dependencies are built already, and mixlabel itself builds far sooner without optimisation.
install=(cargo install --locked --config profile.release.package.mixlabel.opt-level=0)
"${install[@]}" --root from-package --path "mixlabel-$crate"
"${install[@]}" --root from-git --git "file://$repository" --rev "$(git -C "$repository" rev-parse HEAD)"
for root in from-package from-git; do
    "$root/bin/mixlabel" model demo:gearbox --strict -o "$root.png"
    test -s "$root.png"
done
# The tests ran with the feature learn; a build without it must say how to get it.
(from-git/bin/mixlabel learn train 2>&1 || true) | grep -q -e '--features learn'
